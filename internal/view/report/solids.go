package report

import (
	"image"
	"image/color"
	"math"
	"strconv"

	"rules_spline/internal/analysis/spectrum"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/inconsolata"
	"golang.org/x/image/math/fixed"
)

// viewpoint is a parallel projection: three orthonormal vectors.
type viewpoint struct{ right, up, back point }

func lookFrom(azimuth, elevation float64) viewpoint {
	sinA, cosA := math.Sincos(azimuth)
	sinE, cosE := math.Sincos(elevation)
	return viewpoint{point{-sinA, cosA}, point{-cosA * sinE, -sinA * sinE, cosE}, point{cosA * cosE, sinA * cosE, sinE}}
}

var (
	fromAbove  = viewpoint{point{1}, point{0, 1}, point{0, 0, 1}}
	fromOctant = lookFrom(0.55, 0.42)
	fromSide   = lookFrom(-1.15, 0.5)
)

// outline returns the rectangle that the points cover in a view.
func (v viewpoint) outline(points []point) (low, high [2]float64) {
	low, high = [2]float64{math.Inf(1), math.Inf(1)}, [2]float64{math.Inf(-1), math.Inf(-1)}
	for _, p := range points {
		for a, x := range [2]float64{spectrum.Dot(p, v.right), -spectrum.Dot(p, v.up)} {
			low[a], high[a] = min(low[a], x), max(high[a], x)
		}
	}
	return low, high
}

// pierce returns the side of the solid that is seen at a point of the picture's plane, and its height.
func (s solid) pierce(at, back point) (seen int, height float64, ok bool) {
	height, lowest := math.Inf(1), math.Inf(-1)
	for i, h := range s.sides {
		switch room, slope := h.offset-spectrum.Dot(h.normal, at), spectrum.Dot(h.normal, back); {
		case slope > 0 && room/slope < height:
			seen, height = i, room/slope
		case slope < 0:
			lowest = max(lowest, room/slope)
		case slope == 0 && room < 0:
			return 0, 0, false
		}
	}
	return seen, height, lowest < height
}

// face is a side of a solid, counted from 1 so that the zero value is none.
type face struct{ solid, side int }

// drawSolids draws convex solids in their classes' colours, with the nearest in
// front, and numbers those of the wedge.
func drawSolids(solids []solid, v viewpoint) image.Image {
	const longest, margin, stroke = 900, 12, 2
	var corners []point
	for _, s := range solids {
		corners = append(corners, s.corners...)
	}
	origin, far := v.outline(corners)
	scale := longest / max(far[0]-origin[0], far[1]-origin[1])
	pixel := func(a int, x float64) int { return margin + int((x-origin[a])*scale) }
	width, height := pixel(0, far[0])+margin, pixel(1, far[1])+margin
	faces, heights := make([]face, width*height), make([]float64, width*height)
	for n, s := range solids {
		low, high := v.outline(s.corners)
		for y := pixel(1, low[1]); y <= pixel(1, high[1]); y++ {
			row := spectrum.Moved(point{}, -origin[1]-(float64(y-margin)+0.5)/scale, v.up)
			for x := pixel(0, low[0]); x <= pixel(0, high[0]); x++ {
				seen, h, ok := s.pierce(spectrum.Moved(row, origin[0]+(float64(x-margin)+0.5)/scale, v.right), v.back)
				if i := y*width + x; ok && (faces[i] == face{} || h > heights[i]) {
					faces[i], heights[i] = face{n + 1, seen}, h
				}
			}
		}
	}
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	light := spectrum.Moved(spectrum.Moved(spectrum.Moved(point{}, 0.8, v.back), 0.52, v.up), -0.3, v.right)
	middles := make([]struct{ x, y, count int }, len(solids))
	parted := func(f, g face) bool {
		if f == g || f.solid == 0 || g.solid == 0 {
			return f != g
		}
		m, n := solids[f.solid-1].sides[f.side].normal, solids[g.solid-1].sides[g.side].normal
		return solids[f.solid-1].subregion != solids[g.solid-1].subregion || spectrum.Dot(m, n) < 0.9999*math.Sqrt(spectrum.Dot(m, m)*spectrum.Dot(n, n))
	}
	for i, f := range faces[:len(faces)-stroke*(width+1)] {
		x, y := i%width, i/width
		right, below := faces[i+stroke], faces[i+stroke*width]
		if parted(f, right) || parted(f, below) || parted(f, faces[i+stroke*(width+1)]) {
			picture.SetNRGBA(x, y, color.NRGBA{R: 40, G: 44, B: 52, A: 255})
		} else if f != (face{}) {
			s, middle := solids[f.solid-1], &middles[f.solid-1]
			normal := s.sides[f.side].normal
			c, brightness := hue(s.class), 0.76+0.24*spectrum.Dot(normal, light)/math.Sqrt(spectrum.Dot(normal, normal))
			if f != right || f != below {
				brightness *= 0.86
			}
			picture.SetNRGBA(x, y, color.NRGBA{R: uint8(float64(c.R) * brightness), G: uint8(float64(c.G) * brightness), B: uint8(float64(c.B) * brightness), A: 255})
			middle.x, middle.y, middle.count = middle.x+x, middle.y+y, middle.count+1
		}
	}
	for n, middle := range middles {
		if !solids[n].inWedge || middle.count < 500 {
			continue
		}
		if at := image.Pt(middle.x/middle.count, middle.y/middle.count); faces[at.Y*width+at.X].solid == n+1 {
			label(picture, at, strconv.Itoa(solids[n].class+1))
		}
	}
	return picture
}

// label writes text centred on a pixel.
func label(picture draw.Image, at image.Point, text string) {
	small := image.NewNRGBA(image.Rect(0, 0, 8*len(text), 16))
	(&font.Drawer{Dst: small, Src: image.Black, Face: inconsolata.Bold8x16, Dot: fixed.P(0, 13)}).DrawString(text)
	size := small.Bounds().Size()
	draw.CatmullRom.Scale(picture, image.Rectangle{Min: at.Sub(size), Max: at.Add(size)}, small, small.Bounds(), draw.Over, nil)
}
