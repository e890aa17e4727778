package main

import (
	"fmt"
	"strings"

	"rules_spline/internal/analysis/prefilter"
	"rules_spline/internal/analysis/spectrum"
	"rules_spline/internal/host/ondemand"
	"rules_spline/internal/spec/buildfile"
	"rules_spline/internal/view/report"
)

// prediction is a spline's error. Frequencies are multiples of Nyquist's.
type prediction struct {
	ByFrequency []errorsAt `json:"by_frequency"`
	Band        float64    `json:"band"`
	// InBand is for a flat spectrum up to Band.
	InBand spectrum.Errors `json:"in_band"`
	// BestMoms is nil for a basis that is too rough to take any.
	BestMoms *spectrum.Moms `json:"best_moms"`
}

type errorsAt struct {
	Frequency float64 `json:"frequency"`
	spectrum.Errors
}

func bandFlag(to *float64) *value {
	return parsed(to, "FRACTION", fmt.Sprint(prefilter.Band), between(0.05, 1.0))
}

func predict(maker ondemand.Compiler, s buildfile.Spline, band float64) (prediction, error) {
	analysed, err := maker.Analysis(s)
	if err != nil {
		return prediction{}, err
	}
	plain, withoutMoms := analysed, s
	if withoutMoms.Declaration.Moms = nil; s.Declaration.Moms != nil {
		if plain, err = maker.Analysis(withoutMoms); err != nil {
			return prediction{}, err
		}
	}
	metric, err := s.Declaration.Gram(analysed.Summary().Dimension)
	if err != nil {
		return prediction{}, err
	}
	defer maker.Busy("predicting the error of " + s.Name)()
	space := analysed.Spectrum()
	p := prediction{Band: band, InBand: space.Errors(space.Ball(band)), BestMoms: plain.BestMoms(band, metric)}
	for _, frequency := range []float64{0.125, 0.25, 0.5, 0.75} {
		p.ByFrequency = append(p.ByFrequency, errorsAt{frequency, space.Errors(space.Sphere(frequency))})
	}
	return p, nil
}

// facts returns a table of the errors, whose columns line up in a fixed-width font, and the best moms.
func (p prediction) facts() []report.Fact {
	row := func(label string, errors spectrum.Errors, cell func(spectrum.NamedError) string) report.Fact {
		var text string
		for _, e := range errors.ByName() {
			text += fmt.Sprintf("%-13s", cell(e))
		}
		return report.Fact{Label: label, Text: strings.TrimSpace(text), Columns: true}
	}
	figure := func(e spectrum.NamedError) string { return fmt.Sprintf("%.1e", e.Error) }
	all := []report.Fact{
		{Label: "Error", Text: "predicted RMS, relative to the signal's, at a frequency as a multiple of Nyquist's"},
		row("Error with", p.InBand, func(e spectrum.NamedError) string { return e.Name }),
	}
	for _, at := range p.ByFrequency {
		all = append(all, row(fmt.Sprint("Error at ", at.Frequency), at.Errors, figure))
	}
	all = append(all, row(fmt.Sprint("Error up to ", p.Band), p.InBand, figure))
	moms := "none: moms needs a basis with a continuous gradient"
	if best := p.BestMoms; best != nil && best.Interpolates {
		moms = fmt.Sprintf("%.3g, for frequencies up to %v: interpolation then leaves %.1e", best.Factor, p.Band, best.Error)
	} else if best != nil {
		moms = fmt.Sprintf("%.3g, for frequencies up to %v: least squares then leaves %.1e, and the spline cannot interpolate", best.Factor, p.Band, best.Error)
	}
	return append(all, report.Fact{Label: "Best moms", Text: moms})
}
