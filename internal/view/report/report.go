// Package report writes one self-contained HTML page about a spline: its basis,
// its sub-regions by class, its stencils with their fetches in order, its
// frequency response and its predicted error. It also charts a comparison of splines. Every picture is drawn from the evaluation plan, so it
// shows what the emitted code computes.
package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"slices"

	"rules_spline/internal/analysis"
	"rules_spline/internal/analysis/artifact"
	"rules_spline/internal/analysis/symmetry"
)

//go:embed report.html.tmpl
var pageText string

// Fact is one row of the table that opens the page.
type Fact struct {
	Label, Text string
	// Columns says that spaces line the text up with that of its neighbours.
	Columns bool
}

// figure is a picture, as a data URL, and what it shows.
type figure struct {
	Source  template.URL
	Caption string
}

type page struct {
	Name                                string
	Facts                               []Fact
	Basis, Subregions, Response, Errors []figure
	Stencils                            []stencil
	// Omitted counts the stencils that are not drawn.
	Omitted, Passes int
}

// Write writes the page.
func Write(w io.Writer, name string, facts []Fact, analysed *analysis.Analysis) error {
	p := analysed.Plan()
	classes, err := classesOf(analysed)
	if err != nil {
		return err
	}
	const mostStencils = 48
	pg := page{Name: name, Facts: facts, Passes: len(p.Passes), Omitted: max(len(p.Cells)-mostStencils, 0)}
	b := newBasis(p)
	if pg.Basis, err = basisFigures(b); err != nil {
		return err
	}
	if pg.Subregions, err = subregionFigures(b, classes); err != nil {
		return err
	}
	if pg.Response, err = responseFigures(b); err != nil {
		return err
	}
	errors, err := errorFigure(analysed.Spectrum())
	if err != nil {
		return err
	}
	pg.Errors = []figure{errors}
	for i := range len(p.Cells) - pg.Omitted {
		pg.Stencils = append(pg.Stencils, newStencil(p, i, classes[i]))
	}
	layout, err := template.New("report").Parse(pageText)
	if err != nil {
		return err
	}
	return layout.Execute(w, pg)
}

// classesOf returns the class of each of the plan's cells. The kernel has no use
// for it, so it is in the symmetry stage's artifact alone.
func classesOf(analysed *analysis.Analysis) ([]int, error) {
	artifacts, stage := analysed.Artifacts(), slices.Index(analysis.Stages(), "symmetry")
	body, err := artifact.Open("symmetry", artifacts[stage-1], artifacts[stage])
	if err != nil {
		return nil, err
	}
	var s symmetry.Symmetry
	err = json.Unmarshal(body, &s)
	classes := make([]int, len(s.Maps))
	for cell, m := range s.Maps {
		classes[cell] = m.Class
	}
	return classes, err
}

func imageFigure(picture image.Image, caption string) (figure, error) {
	var encoded bytes.Buffer
	err := png.Encode(&encoded, picture)
	return figure{template.URL("data:image/png;base64," + base64.StdEncoding.EncodeToString(encoded.Bytes())), caption}, err
}

// hue returns the i-th of a run of light colours in which neighbours differ.
func hue(i int) color.NRGBA {
	angle := 3.7 + float64(i)*math.Pi*(3-math.Sqrt(5))
	channel := func(third float64) uint8 { return uint8(182 + 66*math.Cos(angle-third*2*math.Pi/3)) }
	return color.NRGBA{R: channel(0), G: channel(1), B: channel(2), A: 255}
}

func hex(c color.NRGBA) string { return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B) }

const axisNames = "xyzw"

// tuple prints a vector as (1, 0, 2).
func tuple[T any](v []T) string {
	text := ""
	for _, entry := range v {
		text += fmt.Sprintf(", %v", entry)
	}
	return "(" + text[2:] + ")"
}
