// Package render draws a field by marching rays through it, as a shaded
// isosurface or as a glowing, absorbing medium. A plane field is drawn flat.
//
// The rays of a tile advance together, a few samples each, so that the spline
// is always evaluated on many points at once. They leap over bricks whose
// coefficients show that nothing there is visible. A second pass puts more rays
// through the pixels that differ from a neighbour.
package render

import (
	"fmt"
	"image"
	"math"
	"unsafe"

	"rules_spline/internal/data/volume"
	"rules_spline/internal/host/memory"
	"rules_spline/internal/host/native"
	"rules_spline/internal/host/parallel"
)

// Field is a function of lattice coordinates, as field.Field gives it.
type Field[T native.Float] interface {
	Values(points, values []T) error
	Gradients(points, values, gradients []T) error
}

// Scene is what is drawn.
type Scene[T native.Float] struct {
	Field Field[T]
	// Paint, if set, gives the subject's own colours. A volume then needs an isovalue, and a plane needs no Field.
	Paint Paint[T]
	// Grid places the field in the world. If Reach is set, it holds the coefficients.
	Grid *volume.Volume
	// Levels and Samples describe the volume before its prefilter, which amplifies noise.
	Levels  Levels
	Samples *Bricks
	// Reach says that a value lies within the range of the coefficients that
	// are this near along every axis. It is 0 if there is no such promise.
	Reach int
	// Foreign says that coefficients outside the grid need not be like those near them.
	Foreign bool
}

// Options say how to draw. Exactly one of Isovalue and Transfer is set for a
// volume. A plane needs neither.
type Options struct {
	Width, Height int
	Camera        Camera
	Isovalue      *float64
	Transfer      Transfer
	// Translucent lets rays through the solid of a Scene that has Paint.
	Translucent bool
	Background  Colour
	// Antialias is the number of rays along each side of a pixel at an edge.
	Antialias int
	Progress  parallel.Progress
}

// shader gives the colours seen at places in the picture, measured in pixels.
type shader func(places [][2]float64, colours []Colour) error

// Draw returns the picture, and whether anything covers the background.
func Draw[T native.Float](s Scene[T], o Options) (picture *image.NRGBA, visible bool, err error) {
	if d := s.Grid.Dimension(); d != 2 && d != 3 {
		return nil, false, fmt.Errorf("a picture needs a volume of two or three axes, and this has %d", d)
	}
	space, err := newSpace(s.Grid)
	if err != nil {
		return nil, false, err
	}
	newShader := func() shader { return planeShader(s, space, o) }
	if s.Grid.Dimension() == 3 {
		newShader = newStage(s, space, o).newShader
	}
	// Each pixel has a Colour, a mark if it is at an edge, and four bytes in the picture.
	if err := memory.Check(int64(o.Width*o.Height) * int64(unsafe.Sizeof(Colour{})+1+4)); err != nil {
		return nil, false, fmt.Errorf("the picture is too large: %w", err)
	}
	c := canvas{o.Width, o.Height, make([]Colour, o.Width*o.Height)}
	if err := c.paint(newShader, 1, func(int, int) bool { return true }, o.Progress, o.Antialias > 1); err != nil {
		return nil, false, err
	}
	if o.Antialias > 1 {
		edges := c.edges()
		if err := c.paint(newShader, o.Antialias, func(x, y int) bool { return edges[y*c.width+x] }, o.Progress, true); err != nil {
			return nil, false, err
		}
	}
	picture = image.NewNRGBA(image.Rect(0, 0, c.width, c.height))
	for i, colour := range c.pixels {
		visible = visible || colour[alpha] > 0.01
		picture.SetNRGBA(i%c.width, i/c.width, colour.over(o.Background).encode())
	}
	return picture, visible, nil
}

type canvas struct {
	width, height int
	pixels        []Colour
}

const tileSide = 16

// paint averages side × side rays in each chosen pixel.
func (c canvas) paint(newShader func() shader, side int, chosen func(x, y int) bool, progress parallel.Progress, twoPasses bool) error {
	across, down := (c.width+tileSide-1)/tileSide, (c.height+tileSide-1)/tileSide
	if report := progress; report != nil && twoPasses {
		progress = func(total int) { report(2 * total) }
	}
	rays := side * side
	return parallel.Each(across*down, progress, func() func(int) error {
		shade := newShader()
		places := make([][2]float64, 0, tileSide*tileSide*rays)
		colours := make([]Colour, cap(places))
		pixels := make([]int, 0, tileSide*tileSide)
		return func(tile int) error {
			places, pixels = places[:0], pixels[:0]
			for i := range tileSide * tileSide {
				x, y := tile%across*tileSide+i%tileSide, tile/across*tileSide+i/tileSide
				if x >= c.width || y >= c.height || !chosen(x, y) {
					continue
				}
				pixels = append(pixels, y*c.width+x)
				for ray := range rays {
					// No two rays share a row or a column, which suits edges near the axes.
					u, v := ray%side*side+ray/side, ray/side*side+side-1-ray%side
					places = append(places, [2]float64{float64(x) + (float64(u)+0.5)/float64(rays), float64(y) + (float64(v)+0.5)/float64(rays)})
				}
			}
			clear(colours[:len(places)])
			if err := shade(places, colours[:len(places)]); err != nil {
				return err
			}
			for i, pixel := range pixels {
				var mean Colour
				for _, colour := range colours[i*rays : (i+1)*rays] {
					mean = mean.plus(colour, 1/float64(rays))
				}
				c.pixels[pixel] = mean
			}
			return nil
		}
	})
}

// edges marks the pixels that differ visibly from one beside them.
func (c canvas) edges() []bool {
	const visibleStep = 0.04
	marked := make([]bool, len(c.pixels))
	compare := func(i, j int) {
		for channel := range c.pixels[i] {
			if math.Abs(math.Sqrt(float64(c.pixels[i][channel]))-math.Sqrt(float64(c.pixels[j][channel]))) > visibleStep {
				marked[i], marked[j] = true, true
			}
		}
	}
	for i := range c.pixels {
		if i%c.width > 0 {
			compare(i, i-1)
		}
		if i >= c.width {
			compare(i, i-c.width)
		}
	}
	return marked
}
