package report

import (
	"cmp"
	"image/color"
	"io"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Contender is one spline's place in a comparison.
type Contender struct {
	Name, Lattice string
	Time, Error   float64
}

// Beats reports whether c is better on one count, and no worse on the other.
func (c Contender) Beats(other Contender) bool {
	return c.Time <= other.Time && c.Error <= other.Error && (c.Time < other.Time || c.Error < other.Error)
}

// Comparison is a chart of error against time.
type Comparison struct {
	Title, TimeLabel, ErrorLabel string
	Contenders                   []Contender
}

// Unbeaten reports whether no contender beats c, on any lattice or only on its own.
func (comparison Comparison) Unbeaten(c Contender, onItsLattice bool) bool {
	return !slices.ContainsFunc(comparison.Contenders, func(other Contender) bool {
		return other.Beats(c) && (!onItsLattice || other.Lattice == c.Lattice)
	})
}

// ChartFormats are those that Comparison.Write takes.
var ChartFormats = []string{"png", "svg", "pdf"}

// decades is a number's place on a logarithmic axis. Zero is drawn at the level of rounding.
func decades(x float64) float64 { return math.Log10(max(x, 1e-16)) }

func (c Contender) place() plotter.XY {
	return plotter.XY{X: decades(c.Time), Y: decades(c.Error)}
}

// Write draws the chart. Each lattice has a colour, and a line joins the unbeaten splines, whose marks are solid.
func (comparison Comparison) Write(w io.Writer, format string) error {
	chart := newChart(comparison.TimeLabel, comparison.ErrorLabel)
	chart.Title.Text, chart.Title.Padding = comparison.Title, 8
	chart.Title.TextStyle.Font.Variant = "Sans"
	addGrid(chart)
	marks := &marks{Comparison: comparison, style: chart.Legend.TextStyle}
	marks.style.Font.Size, marks.style.YAlign = 9, draw.YBottom
	for _, c := range comparison.Contenders {
		if !slices.Contains(marks.lattices, c.Lattice) {
			marks.lattices = append(marks.lattices, c.Lattice)
			chart.Legend.Add(c.Lattice, &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: marks.ink(c), Radius: markRadius, Shape: draw.CircleGlyph{}}})
		}
		if comparison.Unbeaten(c, false) {
			marks.front = append(marks.front, c.place())
		}
	}
	slices.SortFunc(marks.front, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
	steps := &plotter.Line{XYs: marks.front, StepStyle: plotter.PostStep, LineStyle: draw.LineStyle{Color: color.Gray{Y: 170}, Width: 1.2}}
	chart.Add(steps, marks)
	chart.Legend.Add("no other is both faster and closer", steps, &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: markRadius, Shape: draw.CircleGlyph{}}})
	chart.Legend.Add("beaten on both", &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 90}, Radius: markRadius, Shape: draw.RingGlyph{}}})
	logarithmic(&chart.X, 1.5)
	logarithmic(&chart.Y, 1.6)

	const width, height = 600, 400
	var canvas vg.CanvasWriterTo = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(160))}
	if format != "png" {
		var err error
		if canvas, err = draw.NewFormattedCanvas(width, height, format); err != nil {
			return err
		}
	}
	chart.Draw(draw.Crop(draw.New(canvas), 6, -10, 6, -6))
	_, err := canvas.WriteTo(w)
	return err
}

// logarithmic labels an axis of decades, and widens its range by a factor at each end. Its ticks
// are at 1, 2 and 5 times the powers of ten, or at the powers alone if there are many.
// The library's own logarithmic scale leaves a gap above the chart, as tall as half of the axis's label.
func logarithmic(axis *plot.Axis, room float64) {
	axis.Min, axis.Max = axis.Min-decades(room), axis.Max+decades(room)
	multiples := []string{"1", "2", "5"}
	if axis.Max > axis.Min+4 {
		multiples = multiples[:1]
	}
	var ticks plot.ConstantTicks
	for exponent := int(math.Floor(axis.Min)); exponent <= int(axis.Max); exponent++ {
		for _, multiple := range multiples {
			value, _ := strconv.ParseFloat(multiple+"e"+strconv.Itoa(exponent), 64)
			if at := math.Log10(value); axis.Min <= at && at <= axis.Max {
				ticks = append(ticks, plot.Tick{Value: at, Label: strconv.FormatFloat(value, 'g', -1, 64)})
			}
		}
	}
	axis.Tick.Marker = ticks
}

const markRadius = 3.5

// marks draws the contenders and their names.
type marks struct {
	Comparison
	lattices []string
	front    plotter.XYs
	style    draw.TextStyle
}

func (m *marks) ink(c Contender) color.Color {
	return inks[slices.Index(m.lattices, c.Lattice)%len(inks)]
}

// DataRange implements plot.DataRanger.
func (m *marks) DataRange() (xMin, xMax, yMin, yMax float64) {
	var places plotter.XYs
	for _, c := range m.Contenders {
		places = append(places, c.place())
	}
	return plotter.XYRange(places)
}

// Plot implements plot.Plotter. Each name goes on the side of its mark where it covers least.
func (m *marks) Plot(canvas draw.Canvas, chart *plot.Plot) {
	toX, toY := chart.Transforms(&canvas)
	// The legend is at the top right. Its own rectangle has the right size, but lies on the other side.
	taken := []vg.Rectangle{{Min: canvas.Max.Sub(chart.Legend.Rectangle(canvas).Size()), Max: canvas.Max}}
	for i, to := range m.front[1:] {
		from := m.front[i]
		taken = append(taken,
			vg.Rectangle{Min: vg.Point{X: toX(from.X), Y: toY(from.Y) - 0.5}, Max: vg.Point{X: toX(to.X), Y: toY(from.Y) + 0.5}},
			vg.Rectangle{Min: vg.Point{X: toX(to.X) - 0.5, Y: toY(to.Y)}, Max: vg.Point{X: toX(to.X) + 0.5, Y: toY(from.Y)}})
	}
	var centres []vg.Point
	for _, c := range m.Contenders {
		centre, corner := vg.Point{X: toX(c.place().X), Y: toY(c.place().Y)}, vg.Point{X: markRadius, Y: markRadius}
		centres, taken = append(centres, centre), append(taken, vg.Rectangle{Min: centre.Sub(corner), Max: centre.Add(corner)})
		canvas.DrawGlyph(draw.GlyphStyle{Color: m.ink(c), Radius: markRadius, Shape: draw.CircleGlyph{}}, centre)
		if !m.Unbeaten(c, false) {
			canvas.DrawGlyph(draw.GlyphStyle{Color: color.White, Radius: markRadius - 1.2, Shape: draw.CircleGlyph{}}, centre)
		}
	}
	// Later rounds let a name make way for one that was placed after it.
	names := make([]vg.Rectangle, len(m.Contenders))
	for turn := range 3 * len(names) {
		i := turn % len(names)
		c := m.Contenders[i]
		names[i] = vg.Rectangle{}
		size := vg.Point{X: m.style.Width(c.Name), Y: m.style.Height(c.Name)}
		const gap = markRadius + 2
		right, left, level, above, below := vg.Length(gap), -gap-size.X, -size.Y/2, vg.Length(markRadius), -markRadius-size.Y
		offsets := []vg.Point{
			{X: right, Y: level}, {X: left, Y: level}, {X: right - 2, Y: above - 2}, {X: right - 2, Y: below + 2},
			{X: left + 2, Y: above - 2}, {X: left + 2, Y: below + 2}, {X: -size.X / 2, Y: above}, {X: -size.X / 2, Y: below},
		}
		best, least := vg.Rectangle{}, vg.Length(math.Inf(1))
		for _, offset := range offsets {
			box := vg.Rectangle{Min: centres[i].Add(offset), Max: centres[i].Add(offset).Add(size)}
			covered := overlap(box, box) - overlap(box, canvas.Rectangle)
			for _, other := range slices.Concat(taken, names) {
				covered += overlap(box, other)
			}
			if covered < least {
				best, least = box, covered
			}
		}
		names[i] = best
	}
	for i, c := range m.Contenders {
		style := m.style
		style.Color = m.ink(c)
		canvas.FillText(style, names[i].Min, c.Name)
	}
}

func overlap(a, b vg.Rectangle) vg.Length {
	return max(0, min(a.Max.X, b.Max.X)-max(a.Min.X, b.Min.X)) * max(0, min(a.Max.Y, b.Max.Y)-max(a.Min.Y, b.Min.Y))
}
