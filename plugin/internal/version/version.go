// Package version names this build.
package version

import "runtime/debug"

// release is set by the linker in release builds.
var release string

// String is the release, else what the go command recorded, else "devel".
func String() string {
	if release != "" {
		return release
	}
	if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" && build.Main.Version != "(devel)" {
		return build.Main.Version
	}
	return "devel"
}
