package page

import (
	"embed"
	"io/fs"
	"regexp"
	"strings"
)

//go:embed web
var web embed.FS

// Files is the web folder.
func Files() fs.FS {
	files, _ := fs.Sub(web, "web") // fails only for a malformed name
	return files
}

// read joins files. Browsers hash inline code with LF line ends, whatever a
// checkout on Windows made of them.
func read(names ...string) (string, error) {
	var joined []byte
	for _, name := range names {
		content, err := fs.ReadFile(Files(), name)
		if err != nil {
			return "", err
		}
		joined = append(joined, content...)
	}
	return strings.ReplaceAll(string(joined), "\r\n", "\n"), nil
}

// bundle joins a module and all that it imports into one, imports first. So the
// modules must not share a top-level name, nor rename what they import.
func bundle(entry string) (string, error) {
	imports := regexp.MustCompile(`(?m)^import \{[^}]*\} from "\./([^"]+)";\n`)
	var out strings.Builder
	seen := map[string]bool{}
	var add func(name string) error
	add = func(name string) error {
		if seen[name] {
			return nil
		}
		seen[name] = true
		source, err := read(name)
		if err != nil {
			return err
		}
		for _, match := range imports.FindAllStringSubmatch(source, -1) {
			if err := add(match[1]); err != nil {
				return err
			}
		}
		out.WriteString(imports.ReplaceAllString(source, ""))
		return nil
	}
	err := add(entry)
	return out.String(), err
}
