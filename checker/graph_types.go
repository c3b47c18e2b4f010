package checker

// GraphKind names a graph of markings.
type GraphKind string

// The kinds of graph. In the first three, an edge fires some implicit
// transitions, its explanation, and then one explicit transition.
const (
	GraphMinimax      GraphKind = "minimax"      // minimal and maximal explanations
	GraphBasis        GraphKind = "basis"        // minimal explanations
	GraphExpanded     GraphKind = "expanded"     // all explanations
	GraphReachability GraphKind = "reachability" // every marking and every firing
)

// GraphOptions tunes [Graph]. The zero value gives the defaults.
type GraphOptions struct {
	Resources
	Kind GraphKind // GraphMinimax when empty
	// MaxNodes, if positive, makes a graph with more nodes a limit error.
	MaxNodes int
}

// StateGraph is a graph of markings. It depends on the plant and the kind alone.
type StateGraph struct {
	SchemaVersion int       `json:"schemaVersion"`
	Kind          GraphKind `json:"kind"`
	Net           string    `json:"net"` // the net's id
	// Places and Transitions are in the net's order, and give each id its name.
	Places      []Element `json:"places"`
	Transitions []Element `json:"transitions"`
	// Explicit lists the explicit transitions by id: all, for GraphReachability.
	Explicit []string `json:"explicit"`
	// Final is nil when the plant has no final set.
	Final *FinalSummary `json:"final,omitempty"`
	// Nodes are in breadth-first order, the initial marking first.
	Nodes []GraphNode `json:"nodes"`
	Edges []GraphEdge `json:"edges"` // ordered by From
}

// GraphNode is a marking. Without a final set, only Dead is ever set.
type GraphNode struct {
	ID      int              `json:"id"`      // the index in Nodes
	Marking map[string]int64 `json:"marking"` // the marked places, by id
	// Dead says that no transition at all is enabled.
	Dead  bool `json:"dead,omitempty"`
	Final bool `json:"final,omitempty"`
	// ICoreachable says that implicit firings alone, or none, reach a final marking.
	ICoreachable bool `json:"iCoreachable,omitempty"`
	// Obstructed says that no path leads to an i-coreachable node, which is so
	// exactly when the marking is blocking.
	Obstructed bool `json:"obstructed,omitempty"`
	// Deadlocks says that implicit firings alone, or none, reach a dead marking
	// that is not final.
	Deadlocks bool `json:"deadlocks,omitempty"`
}

// GraphEdge fires Explanation, in the order given, and then Transition.
type GraphEdge struct {
	From        int    `json:"from"`
	To          int    `json:"to"`
	Transition  string `json:"transition"`
	Explanation []Step `json:"explanation,omitempty"`
}

// GraphError says why [Graph] has no graph to give.
type GraphError struct {
	// Verdict is Invalid for a plant or option that cannot be used, and Unknown
	// for a limit.
	Verdict     Verdict      `json:"verdict"`
	Diagnostics []Diagnostic `json:"diagnostics"` // at least one
	cause       error
}

func (e *GraphError) Error() string {
	if len(e.Diagnostics) == 0 {
		return "no graph was built"
	}
	return e.Diagnostics[0].Message
}

// Unwrap gives the context's error when that is what ended the call.
func (e *GraphError) Unwrap() error { return e.cause }
