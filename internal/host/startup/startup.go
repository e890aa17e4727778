// Package startup keeps libraries from spoiling a run under ulimit -v, which
// counts addresses that are only reserved. As it starts, Starlark reserves 4 GiB
// to speed up its integers, and prints a warning if it cannot. The first would
// leave little for a volume, and the second would head every command's messages.
// So under such a limit, the reservation is made to fail while standard error is set aside.
package startup
