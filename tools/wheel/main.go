// Command wheel makes the parts of the Python package that come from Go.
package main

import (
	"fmt"
	"os"
)

func main() {
	if len(os.Args) != 2 || os.Args[1] != "names" {
		fmt.Fprintln(os.Stderr, "usage: wheel names")
		os.Exit(2)
	}
	text, err := names()
	if err == nil {
		_, err = os.Stdout.Write(text)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "wheel:", err)
		os.Exit(1)
	}
}
