package report

import (
	"image"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

type curve struct {
	label  string
	points plotter.XYs
}

var inks = []color.NRGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {150, 80, 170, 255}, {70, 70, 70, 255}}

func newChart(xLabel, yLabel string) *plot.Plot {
	chart := plot.New()
	chart.X.Label.Text, chart.Y.Label.Text = xLabel, yLabel
	for _, style := range []*draw.TextStyle{
		&chart.X.Label.TextStyle, &chart.Y.Label.TextStyle, &chart.X.Tick.Label, &chart.Y.Tick.Label, &chart.Legend.TextStyle,
	} {
		style.Font.Variant, style.Font.Size = "Sans", 10
	}
	chart.Legend.Top, chart.Legend.Padding = true, 4
	return chart
}

func chartFigure(chart *plot.Plot, width, height vg.Length, caption string) (figure, error) {
	canvas := vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(160))
	chart.Draw(draw.Crop(draw.New(canvas), 0, -4, 0, -4))
	return imageFigure(canvas.Image(), caption)
}

func addGrid(chart *plot.Plot) {
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	chart.Add(grid)
}

func lineChart(xLabel, yLabel string, curves []curve, caption string) (figure, error) {
	chart, err := linesOn(xLabel, yLabel, curves)
	if err != nil {
		return figure{}, err
	}
	return chartFigure(chart, 380, 290, caption)
}

func linesOn(xLabel, yLabel string, curves []curve) (*plot.Plot, error) {
	chart := newChart(xLabel, yLabel)
	addGrid(chart)
	for i, c := range curves {
		line, err := plotter.NewLine(c.points)
		if err != nil {
			return nil, err
		}
		line.Color, line.Width = inks[i], 1.5
		if i > 0 {
			line.Dashes = []vg.Length{vg.Length(12 / i), 2} // curves often coincide
		}
		chart.Add(line)
		chart.Legend.Add(c.label, line)
	}
	return chart, nil
}

// heatMap is a square array of levels from -1 to 1, the bottom row first, over
// a rectangle round the origin.
type heatMap struct {
	side           int
	levels         []float64
	right, top     float64
	xLabel, yLabel string
	marks          plotter.XYs
}

func (m heatMap) figure(caption string) (figure, error) {
	picture := image.NewNRGBA(image.Rect(0, 0, m.side, m.side))
	for i, level := range m.levels {
		picture.SetNRGBA(i%m.side, m.side-1-i/m.side, shade(level))
	}
	chart := newChart(m.xLabel, m.yLabel)
	marks, err := plotter.NewScatter(m.marks)
	if err != nil {
		return figure{}, err
	}
	marks.Shape, marks.Radius, marks.Color = draw.CircleGlyph{}, 2, inks[1]
	chart.Add(plotter.NewImage(picture, -m.right, -m.top, m.right, m.top), marks)
	const side, margin = 250, 40
	return chartFigure(chart, margin+vg.Length(side*m.right/m.top), margin+side, caption)
}

// shade is white for 0 alone, and otherwise one of twelve blues, or reds below 0.
func shade(level float64) color.NRGBA {
	depth := math.Ceil(12*min(math.Abs(level), 1)) / 12
	c := color.NRGBA{R: uint8(255 - 247*depth), G: uint8(255 - 200*math.Pow(depth, 1.3)), B: uint8(255 - 135*depth*depth), A: 255}
	if level < 0 {
		c.R, c.B = c.B, c.R
	}
	return c
}
