package render

import (
	"io/fs"

	"github.com/nbcheck/nbcheck/plugin/render/internal/page"
)

// ViewerFiles holds the style sheet (viewer.css) and the JavaScript modules of
// the HTML format, for a host that shows reports in a page of its own:
//
//	import { Viewer } from "./viewer.js";
//	const viewer = new Viewer();
//	document.body.append(viewer.element);
//	viewer.show(scene);
//
// The other modules and the form of a scene may change between releases.
func ViewerFiles() fs.FS { return page.Files() }

// Scene is a model as the JSON that the viewer of the same release shows.
func Scene(model Model) ([]byte, error) {
	narrated, err := model.narrated()
	if err != nil {
		return nil, err
	}
	return page.Scene(narrated)
}
