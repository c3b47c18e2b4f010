package main

import (
	"context"
	"net/http"

	"github.com/nbcheck/nbcheck/checker"
	"github.com/nbcheck/nbcheck/plugin"
)

// Past these sizes a picture of a graph says nothing.
const (
	mostGraphNodes = 200
	mostGraphEdges = 1000
)

// graph builds the minimax basis reachability graph of a small net.
func (w *workspace) graph(ctx context.Context, name string, _ struct{}) (any, error) {
	doc, err := w.lookup(name)
	if err != nil {
		return nil, err
	}
	model, err := w.load(doc)
	if err != nil {
		return nil, err
	}
	result, err := w.client.Graph(ctx, plugin.GraphRequest{Model: model, Limits: w.limits(), MaxNodes: mostGraphNodes})
	switch {
	case err != nil:
		return nil, err
	case result.Verdict == checker.Invalid:
		return nil, refuse(http.StatusUnprocessableEntity, "There is no graph: %s", firstMessage(result.Diagnostics))
	case result.Graph == nil || len(result.Graph.Edges) > mostGraphEdges:
		return nil, refuse(http.StatusUnprocessableEntity,
			"The graph is too large to draw: the limit is %d nodes and %d edges. Try fewer initial tokens, or write it out with \"nbcheck graph\".",
			mostGraphNodes, mostGraphEdges)
	default:
		return result.Graph, nil
	}
}

func firstMessage(diagnostics []checker.Diagnostic) string {
	if len(diagnostics) == 0 {
		return "the plugin gave no reason"
	}
	return diagnostics[0].Message
}
