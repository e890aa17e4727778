package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"rules_spline/internal/data/field"
	"rules_spline/internal/host/native"
)

// byRule is the value of --outside that leaves the result to the boundary rule.
const byRule = "boundary"

// registerResults adds the flags of the commands that give values.
func (in *input) registerResults(command *cobra.Command, usualOutside string) {
	command.Flags().Var(parsed(&in.outside, "VALUE", "", parseOutside), "outside",
		"the result beyond the voxels' outer faces: a number, nan, or "+byRule+" for the rule's (default "+usualOutside+")")
	command.Flags().BoolVar(&in.filtering.Clip, "clip", false, "keep the results within the range of the input")
}

func parseOutside(text string) (*float64, error) {
	if strings.EqualFold(text, byRule) {
		return nil, nil
	}
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		return nil, errors.New("it must be a number, nan, or " + byRule)
	}
	return &x, nil
}

// noteOutside says how many of the points or sites lay beyond the volume, and what they got.
func (j *job) noteOutside(count, total int, things string) {
	if count == 0 {
		return
	}
	rule := "mirror"
	if usual, _ := field.Boundary(j.volume.Layout, ""); usual == native.Clamp {
		rule = "clamp"
	}
	result := "the " + cmp.Or(j.in.filtering.Boundary, rule) + " rule gives the values there, and --outside VALUE would mark them"
	if j.in.outside != nil {
		result = fmt.Sprintf("the value there is %g (--outside)", *j.in.outside)
	}
	j.remark(fmt.Sprintf("%d of %d %s are outside the volume; %s", count, total, things, result))
}
