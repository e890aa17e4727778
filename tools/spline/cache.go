package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"rules_spline/internal/host/cache"
	"rules_spline/internal/host/ondemand"
)

const cacheVariable = cache.Variable

func (c *console) compiler() (ondemand.Compiler, error) {
	folder, err := cache.UserFolder()
	if err != nil {
		return ondemand.Compiler{}, err
	}
	waiting := func() { c.note("Waiting for another run that is preparing the same spline.") }
	return ondemand.Compiler{Cache: cache.Cache{Folder: folder, Waiting: waiting}, Busy: c.busy}, nil
}

func cacheCommand(c *console) *cobra.Command {
	var clear bool
	command := &cobra.Command{
		Use:   "cache [SPLINE]",
		Short: "Show or clear the cache of analyses and libraries",
		Long: `Show or clear the cache of analyses and libraries.

The cache is $SPLINE_CACHE, or else rules_spline in your cache folder.
An entry is named by the digest of all that went into it, so none goes stale.
Those of older builds of this program only take up room.

With a SPLINE, it compiles that one if need be, and prints the path of its library.
From then on, using the spline needs no compiler.`,
		Example: "  spline cache\n  spline cache --clear\n  spline cache mine/BUILD.bazel:omoms",
		Args: func(command *cobra.Command, arguments []string) error {
			if len(arguments) == 0 || clear {
				return takes()(command, arguments)
			}
			return takes("SPLINE")(command, arguments)
		},
		ValidArgsFunction: completeSpline,
		RunE: func(_ *cobra.Command, arguments []string) error {
			maker, err := c.compiler()
			if err != nil {
				return err
			}
			if len(arguments) > 0 {
				return showLibrary(maker, arguments[0])
			}
			return showCache(maker.Cache, clear)
		},
	}
	command.Flags().BoolVar(&clear, "clear", false, "delete every entry")
	return command
}

func showLibrary(maker ondemand.Compiler, spelling string) error {
	s, err := findSpline(spelling)
	if err != nil {
		return err
	}
	path, err := maker.Library(s)
	if err == nil {
		_, err = fmt.Println(path)
	}
	return err
}

func showCache(store cache.Cache, clear bool) error {
	keys, err := store.Keys()
	if err != nil {
		return err
	}
	entries, bytes := 0, 0
	for _, key := range keys {
		if clear {
			if err := store.Delete(key); err != nil {
				return err
			}
		} else if entry, sound := store.Get(key); sound {
			entries++
			for _, content := range entry.Files {
				bytes += len(content)
			}
		}
	}
	_, err = fmt.Printf("%s: %d entries, %.1f MB\n", store.Folder, entries, float64(bytes)/1e6)
	return err
}
