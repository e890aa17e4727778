package main

import (
	"fmt"
	"strconv"
	"strings"
)

// report prints a section's Markdown as it is measured, and keeps it for the manual.
type report struct{ text strings.Builder }

func (r *report) printf(format string, arguments ...any) {
	fmt.Printf(format, arguments...)
	fmt.Fprintf(&r.text, format, arguments...)
}

// heading starts a table whose first columns hold words, and the rest figures.
func (r *report) heading(wordColumns int, columns ...string) {
	r.printf("\n")
	r.row(columns...)
	r.printf("%s%s|\n", strings.Repeat("|---", wordColumns), strings.Repeat("|--:", len(columns)-wordColumns))
}

func (r *report) row(cells ...string) { r.printf("| %s |\n", strings.Join(cells, " | ")) }

func code(name string) string { return "`" + name + "`" }

// figure is empty for zero, which stands for no figure.
func figure(value float64, decimals int) string {
	if value == 0 {
		return ""
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}

// ratioFigure keeps two digits of a small ratio.
func ratioFigure(ratio float64) string {
	if ratio < 0.095 {
		return figure(ratio, 3)
	}
	return figure(ratio, 2)
}

// refresh replaces what a page holds between a section's two marks.
func refresh(page, section, text string) (refreshed string, found bool) {
	start, end := "<!-- bench: "+section+" -->\n", "<!-- end -->"
	before, rest, _ := strings.Cut(page, start)
	_, after, found := strings.Cut(rest, end)
	if !found {
		return page, false
	}
	return before + start + text + end + after, true
}
