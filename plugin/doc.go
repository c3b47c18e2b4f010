// Package plugin lets a modeling tool use nbcheck as a child process, so that a
// search that exhausts its memory or crashes cannot take the tool down.
//
// [Launch] starts the nbcheck binary through hashicorp/go-plugin and connects to
// it over gRPC with mutual TLS. The [Client] then sends PNML bytes and gets
// results back, for as long as the tool runs:
//
//	client, err := plugin.Launch(ctx, plugin.Config{})
//	...
//	defer client.Close()
//	model, err := plugin.LoadModel("cell.pnml")
//	...
//	report, err := client.Check(ctx, plugin.CheckRequest{Model: model})
//
// A bad model is a result with diagnostics, never an error. An error means that
// the call's context ended, or that the plugin failed; if it died, the next call
// starts it again. The plugin exits when its host does.
//
// The plugin opens no files. [LoadModel], [IsModelFile], [FinalPath] and
// [WriteFile] let a host treat files exactly as the nbcheck command does.
package plugin
