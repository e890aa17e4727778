package report

import (
	"slices"

	"gonum.org/v1/plot/plotter"

	"rules_spline/internal/analysis/spectrum"
)

// errorFigure charts the predicted error against frequency, for each prefilter.
func errorFigure(space *spectrum.Space) (figure, error) {
	const steps = 40
	var curves []curve
	for step := 2; step <= steps; step++ {
		frequency := float64(step) / steps
		for _, e := range space.Errors(space.Sphere(frequency)).ByName() {
			i := slices.IndexFunc(curves, func(c curve) bool { return c.label == e.Name })
			if i < 0 {
				i, curves = len(curves), append(curves, curve{label: e.Name})
			}
			curves[i].points = append(curves[i].points, plotter.XY{X: frequency, Y: decades(e.Error)})
		}
	}
	chart, err := linesOn("frequency, as a multiple of Nyquist's", "relative RMS error", curves)
	if err != nil {
		return figure{}, err
	}
	logarithmic(&chart.Y, 1.2)
	chart.X.Min, chart.Legend.Top = 0, false
	return chartFigure(chart, 380, 290, "The error for waves of one frequency, over all their directions and phases. No prefilter can do better than least squares.")
}
