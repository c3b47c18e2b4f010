// Package pnml reads place/transition nets from the PNML files that editors
// save, and writes small edits back into those files.
//
// [Read] turns bytes into a [petri.Plant]. It refuses whatever would change the
// net's behaviour and cannot be expressed, so that no verdict is ever about
// another net. [Annotate] and [AddMonitors] leave every byte that they need not
// touch as it was.
package pnml

import "github.com/nbcheck/nbcheck/checker/petri"

// DefaultMaxBytes is the size limit when [Options.MaxBytes] is zero.
const DefaultMaxBytes = 64 << 20

// Options says how to read a file. The zero value reads it as it stands.
type Options struct {
	// Net picks one of several nets by id or name; the default is the first.
	Net string
	// Final is a final-set expression that overrides every other source.
	Final string
	// FinalFile is the content of NAME.final, in any usual encoding. It applies
	// when Final is empty.
	FinalFile string
	// Initial overrides initial token counts; places are given by id or name.
	Initial map[string]int64
	// Ignore lists features to read past with a warning, from [Ignorable].
	Ignore []string
	// Explicit and Uncontrollable, unless nil, replace the annotation's lists.
	// Transitions are given by id or name.
	Explicit       []string
	Uncontrollable []string
	// MaxBytes limits the size of the file, after decompression.
	MaxBytes int64
}

// Model is a file as read.
type Model struct {
	// Plant passes [petri.Plant.Validate], except that Plant.Final is nil when
	// the model comes with an error.
	Plant *petri.Plant
	// Remarks holds warnings, then notes: what was ignored or assumed.
	Remarks []Diagnostic
}

// The values of [petri.Plant.FinalOrigin], in order of precedence.
const (
	OriginOption        = "option"
	OriginFinalFile     = "final-file"
	OriginAnnotation    = "annotation"
	OriginFinalMarkings = "finalmarkings"
	OriginAssumed       = "assumed"
)
