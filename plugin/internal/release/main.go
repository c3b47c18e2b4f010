// Command release builds the release archives and their checksums. Run it from
// the root of a checkout:
//
//	go run ./plugin/internal/release [-version v1.0.0] [-out dist] [-targets linux/amd64,...]
package main

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const allTargets = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

// programs and extras are what an archive holds, by their paths in a checkout.
func programs() []string {
	return []string{"./plugin/cmd/nbcheck", "./host-example", "./host-example/workbench"}
}

func extras() []string {
	return []string{"README.md", "docs", "examples", "schemas", "host-example/python"}
}

func main() {
	version := flag.String("version", "", "the release's name (default from git describe)")
	out := flag.String("out", "dist", "the folder for the archives")
	targets := flag.String("targets", allTargets, "the systems to build for")
	flag.Parse()
	if err := release(*version, *out, strings.Split(*targets, ",")); err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}

func release(version, out string, targets []string) (err error) {
	if version == "" {
		if version, err = output(nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("give -version: %w", err)
		}
	}
	if strings.ContainsAny(version, `/\ '"`) {
		return fmt.Errorf("the version %q cannot be part of a file name", version)
	}
	if _, err := os.Stat(out); err != nil {
		if err := os.MkdirAll(out, 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(out, ".gitignore"), []byte("*\n"), 0o666); err != nil {
			return err
		}
	}
	var sums strings.Builder
	for _, target := range targets {
		name, archive, err := build(version, target)
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(out, name), archive, 0o666); err != nil {
			return err
		}
		fmt.Fprintf(&sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return os.WriteFile(filepath.Join(out, "SHA256SUMS"), []byte(sums.String()), 0o666)
}

// build returns the archive for a target such as "linux/amd64".
func build(version, target string) (name string, archive []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	environment := []string{"CGO_ENABLED=0", "GOOS=" + system, "GOARCH=" + processor}
	staging, err := os.MkdirTemp("", "nbcheck-release-")
	if err != nil {
		return "", nil, err
	}
	defer os.RemoveAll(staging)
	link := "-s -w -X github.com/nbcheck/nbcheck/plugin/internal/version.release=" + version
	arguments := []string{"build", "-trimpath", "-buildvcs=false", "-ldflags", link, "-o", staging}
	if _, err := output(environment, "go", append(arguments, programs()...)...); err != nil {
		return "", nil, err
	}

	members := map[string][]byte{}
	if err := collect(members, staging, ".", "bin"); err != nil {
		return "", nil, err
	}
	for _, extra := range extras() {
		if err := collect(members, ".", extra, ""); err != nil {
			return "", nil, err
		}
	}
	if err := collectLicences(members, environment); err != nil {
		return "", nil, err
	}
	name = strings.Join([]string{"nbcheck", version, system, processor}, "-")
	var files []file
	for _, member := range slices.Sorted(maps.Keys(members)) {
		files = append(files, file{path.Join(name, member), members[member], path.Dir(member) == "bin"})
	}
	if system == "windows" {
		archive, err = zipped(files)
		return name + ".zip", archive, err
	}
	archive, err = tarred(files)
	return name + ".tar.gz", archive, err
}

// collect adds the file or folder at root/start to members, as under/start.
func collect(members map[string][]byte, root, start, under string) error {
	tree := os.DirFS(root)
	return fs.WalkDir(tree, start, func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(name, ".go") || strings.HasSuffix(name, ".pyc") {
			return err
		}
		members[path.Join(under, name)], err = fs.ReadFile(tree, name)
		return err
	})
}

// collectLicences adds the terms of each module that is linked into the programs.
func collectLicences(members map[string][]byte, environment []string) error {
	arguments := []string{"list", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}} {{.Dir}}{{end}}{{end}}"}
	modules, err := output(environment, "go", append(arguments, programs()...)...)
	if err != nil {
		return err
	}
	for line := range strings.Lines(modules) {
		module, folder, _ := strings.Cut(strings.TrimSpace(line), " ")
		for _, pattern := range []string{"LICENSE*", "NOTICE*"} {
			names, _ := fs.Glob(os.DirFS(folder), pattern)
			for _, name := range names {
				if err := collect(members, folder, name, path.Join("licenses", module)); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// output runs a program, with additions to the environment.
func output(environment []string, program string, arguments ...string) (string, error) {
	command := exec.Command(program, arguments...)
	command.Env, command.Stderr = append(os.Environ(), environment...), os.Stderr
	text, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", program, arguments[0], err)
	}
	return strings.TrimSpace(string(text)), nil
}
