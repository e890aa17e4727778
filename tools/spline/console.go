package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"rules_spline/internal/host/parallel"
)

// console tells the user what is going on, on standard error.
type console struct {
	quiet bool
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

func (c *console) animated() bool { return !c.quiet && isTerminal(os.Stderr) }

func (c *console) note(format string, arguments ...any) {
	if !c.quiet {
		fmt.Fprintln(os.Stderr, printable(fmt.Sprintf(format, arguments...)))
	}
}

// remark prints a note on the data. The message has no full stop.
func (c *console) remark(message string) { c.note("Note: %s.", message) }

func newBar(activity string, total int) *progressbar.ProgressBar {
	return progressbar.NewOptions(total,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetDescription(activity), progressbar.OptionSetWidth(24),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetRenderBlankState(true))
}

// busy shows a spinner on a terminal until its result is called.
func (c *console) busy(activity string) (done func()) {
	if !c.animated() {
		return func() {}
	}
	bar := newBar(activity, -1)
	return func() { _ = bar.Finish() }
}

// progress shows a bar on a terminal until done is called.
func (c *console) progress(activity string) (step parallel.Progress, done func()) {
	if !c.animated() {
		return nil, func() {}
	}
	var bar *progressbar.ProgressBar
	var once sync.Once
	step = func(total int) {
		once.Do(func() { bar = newBar(activity, total) })
		_ = bar.Add(1)
	}
	return step, func() {
		if bar != nil {
			_ = bar.Finish()
		}
	}
}

// printable keeps a file's name or header from sending commands to the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

var plainWord = regexp.MustCompile(`^[A-Za-z0-9_./:,=+@%-]+$`)

// shellLine quotes words so that a POSIX shell reads them back.
func shellLine(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !plainWord.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
