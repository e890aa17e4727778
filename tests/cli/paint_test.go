package cli

import (
	"image"
	"image/color"
	"math"
	"strings"
	"testing"

	"rules_spline/internal/math/near"
)

const frontal = " --azimuth 0 --elevation 0 --fov 0 --background transparent --size 64 --antialias 1"

func pixel(picture image.Image, x, y int) color.NRGBA {
	return color.NRGBAModel.Convert(picture.At(x, y)).(color.NRGBA)
}

func TestLabelsAreDrawnWithNothingBetweenThem(t *testing.T) {
	u := newUser(t)
	balls := func(p []float64) float64 {
		for x, label := range map[float64]float64{8: 2, 23: 10} {
			if math.Hypot(p[0]-x, math.Hypot(p[1]-8, p[2]-8)) < 5.5 {
				return label
			}
		}
		return 0
	}
	u.save("balls.nrrd", plain(32, 17, 17), balls)
	const render = "spline render balls.nrrd --labels" + frontal
	for _, flags := range []string{"", " -s linear", " --mode volume"} {
		picture := u.picture(render + flags)
		_, left := covered(picture.(*image.NRGBA).SubImage(image.Rect(0, 0, 32, 64)))
		// An isosurface of the values would make the ball of 10 the larger.
		if _, both := covered(picture); left < 200 || !near.Equal(float64(both)/float64(left), 2, 0.06) {
			t.Errorf("%s: the left ball covers %d pixels of %d", flags, left, both)
		}
		a, b := pixel(picture, 16, 32), pixel(picture, 48, 32)
		if near.All([]float64{float64(a.R), float64(a.G), float64(a.B)}, []float64{float64(b.R), float64(b.G), float64(b.B)}, 80) {
			t.Errorf("%s: the balls are %v and %v", flags, a, b)
		}
	}
	// No sample is near 5, so this shows only the values that interpolation makes up.
	const between = " --transfer 3:red:0,5:red:1,7:red:0"
	if _, count := covered(u.picture(render + between)); count != 0 {
		t.Errorf("%d pixels show a label that is not there", count)
	}
	if _, count := covered(u.picture("spline render balls.nrrd" + frontal + between)); count == 0 {
		t.Error("without --labels, the values between do not show either")
	}
	for _, flags := range []string{" --iso 10", " --transfer 2:red:0,10:lime:1"} {
		if box, _ := covered(u.picture(render + flags)); !near.Equal(float64(box.Dx())/float64(box.Dy()), 1, 0.1) {
			t.Errorf("%s: %v is not one ball", flags, box)
		}
	}

	u.save("plane.nrrd", plain(9, 9), func(p []float64) float64 { return 4 * math.Floor(p[0]/3) })
	picture, colours := u.picture("spline render plane.nrrd -s cc2_zp --labels"+frontal), map[color.NRGBA]bool{}
	for x := range 64 {
		colours[pixel(picture, x, 32)] = true
	}
	if len(colours) != 3 || pixel(picture, 0, 32).A != 0 {
		t.Errorf("the labels 0, 4 and 8 are drawn as %v", colours)
	}
}

func TestColoursAreDrawnAsTheyAre(t *testing.T) {
	u := newUser(t)
	const header = "NRRD0004\ntype: uint8\nencoding: raw\n"
	orange, blue := "\xff\x80\x00", "\x00\x40\xc0"
	u.write("image.nrrd", []byte(header+"dimension: 3\nsizes: 3 20 20\nkinds: RGB-color domain domain\n\n"+strings.Repeat(orange, 200)+strings.Repeat(blue, 200)))
	picture := u.picture("spline render image.nrrd -s cc2_zp" + frontal)
	if top, bottom := pixel(picture, 30, 5), pixel(picture, 30, 58); top != (color.NRGBA{255, 128, 0, 255}) || bottom != (color.NRGBA{0, 64, 192, 255}) {
		t.Errorf("got %v above %v", top, bottom)
	}
	var samples string
	for _, p := range plain(12, 12, 12).places() {
		if math.Hypot(p[0]-5.5, math.Hypot(p[1]-5.5, p[2]-5.5)) < 4 {
			samples += blue
		} else {
			samples += "\x00\x00\x00"
		}
	}
	u.write("ball.nrrd", []byte(header+"dimension: 4\nsizes: 3 12 12 12\nkinds: RGB-color domain domain domain\n\n"+samples))
	if middle := pixel(u.picture("spline render ball.nrrd"+frontal), 32, 32); middle.A != 255 || int(middle.B) < 2*int(middle.R) {
		t.Errorf("the blue ball is %v", middle)
	}
}

func TestTheSubjectIsFoundInsideAPaddedFieldOfView(t *testing.T) {
	u := newUser(t)
	for _, c := range []struct{ padding, air float64 }{{-3024, -1000}, {-2000, 0}, {0, -1000}} {
		u.save("ct.nrrd", plain(40, 40, 30), func(p []float64) float64 {
			switch noise := 8 * math.Sin(1000*ramp(p)); {
			case math.Hypot(p[0]-19.5, p[1]-19.5) > 19.8:
				return c.padding
			case math.Abs(p[0]-19.5) < 12 && math.Abs(p[1]-19.5) < 7 && math.Abs(p[2]-14.5) < 4:
				return c.air + 1040 + noise
			default:
				return c.air + noise
			}
		})
		if box, _ := covered(u.picture("spline render ct.nrrd" + frontal)); !near.Equal(float64(box.Dx())/float64(box.Dy()), 3, 0.3) {
			t.Errorf("%+v: %v is not the slab, which is three times as wide as high", c, box)
		}
		if notes := u.notes("spline render ct.nrrd -o a.png --size 8 --keep-padding"); strings.Contains(notes, "padding") {
			t.Errorf("%+v: the padding was not kept: %s", c, notes)
		}
	}
}
