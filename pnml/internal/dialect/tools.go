package dialect

// tool is what one tool, or family of tools, adds to PNML.
type tool struct {
	name string
	// labels are child elements or attributes. A name with "@" is an attribute
	// whose meaning differs from that of the element.
	labels []entry
	// own are the labels inside <toolspecific tool="...">, for these tool names.
	own       []entry
	toolNames []string
	// arcTypes maps the words for arc types to their kinds.
	arcTypes []arcType
}

type entry struct {
	scope   Scope
	meaning Meaning
	names   string // separated by spaces; case does not matter
}

type arcType struct {
	kind  ArcKind
	words string
}

// anyNode stands for Place, Transition and Arc together.
const anyNode = scopes

func tools() []tool {
	return []tool{
		{
			name: "ISO/IEC 15909-2, PNML Framework, ePNK, GreatSPN, APT",
			labels: []entry{
				{Net, NetNode, "net"},
				{Net, Page, "page"},
				{Net, PlaceNode, "place"},
				{Net, TransitionNode, "transition"},
				{Net, PlaceReference, "referencePlace"},
				{Net, TransitionReference, "referenceTransition"},
				{Net, ArcNode, "arc"},
				{Net, Harmless, "name graphics declaration"},
				{Net, Suspect, "object"},
				{Net, ToolSpecific, "toolspecific"},
				{anyNode, ToolSpecific, "toolspecific"},
				{anyNode, Name, "name"},
				{anyNode, Graphics, "graphics"},
				{Place, Tokens, "initialMarking"},
				{Place, PlaceType, "type"},
				{Place, ColouredCount, "hlinitialMarking"},
				{Transition, Guard, "condition"},
				{Transition, Routing, "splitType joinType"},
				{Arc, Weight, "inscription"},
				{Arc, ArcType, "type arctype"},
				{Arc, ColouredCount, "hlinscription"},
			},
			arcTypes: []arcType{{Ordinary, "normal"}, {Inhibitor, "inhibitor"}, {Reset, "reset"}, {Read, "read"}},
		},
		{
			name: "ProM, pm4py",
			labels: []entry{
				{Net, FinalMarkings, "finalmarkings"},
				{Net, Harmless, "variables"},
				{Place, FinalTokens, "finalMarking"},
				{Place, CurrentTokens, "marking"},
				{Transition, Guard, "guard"},
				{Transition, Harmless, "invisible readVariable writeVariable"},
			},
		},
		{
			name:      "ProM and pm4py, stochastic nets",
			toolNames: []string{"StochasticPetriNet", "StochasticPetriNets"},
			own:       []entry{{Transition, Distribution, "distributionType"}},
		},
		{
			name:      "WoPeD",
			toolNames: []string{"WoPeD"},
			// Service times feed its capacity planning, and never decide what may fire.
			own: []entry{{Transition, Harmless, "time"}},
		},
		{
			name: "PIPE, Storm",
			labels: []entry{
				{Net, Harmless, "token tokenclass labels stategroup definition note"},
				{anyNode, Harmless, "tagged"},
				{Place, Capacity, "capacity"},
				{Transition, Priority, "priority"},
				{Transition, Timed, "timed"},
				{Transition, Harmless, "rate infiniteServer orientation parameter weight"},
				{Arc, Harmless, "arcpath"},
			},
			arcTypes: []arcType{{Inhibitor, "inhibition"}},
		},
		{
			name: "TAPAAL",
			labels: []entry{
				{Net, ArcNode, "inputArc outputArc inhibitorArc"},
				{Net, TransportArc, "transportArc"},
				{Net, Constant, "constant"},
				{Net, SharedNode, "shared-place shared-transition"},
				{Net, Features, "feature"},
				{Net, Harmless, "query queries k-bound"},
				{anyNode, X, "positionX"},
				{anyNode, Y, "positionY"},
				{anyNode, Harmless, "nameOffsetX nameOffsetY markingOffsetX markingOffsetY displayName"},
				{Place, Invariant, "invariant"},
				{Place, Colours, "colorinvariant"},
				{Transition, Urgent, "urgent"},
				{Transition, Player, "player"},
				{Transition, Harmless, "angle placeHolder @timed @distribution @firingMode @value @a @b @mean @stddev"},
				{Arc, Weight, "weight"},
				{Arc, WeightOrInterval, "@inscription"},
				{Arc, Colours, "colorinterval"},
				{Arc, Harmless, "transportID @transition"},
			},
			arcTypes: []arcType{{Ordinary, "timed transport input output"}, {Inhibitor, "tapnInhibitor"}},
		},
		{
			name: "Tina",
			labels: []entry{
				{anyNode, Harmless, "label"},
				{Transition, Delay, "delay"},
			},
			arcTypes: []arcType{{Read, "test"}, {StopwatchArc, "stopwatch stopwatch-inhibitor"}, {PriorityArc, "priority prio"}},
		},
		{
			name:     "Yasper, mCRL2",
			labels:   []entry{{Transition, Routing, "type"}},
			arcTypes: []arcType{{BothWays, "biflow"}},
		},
		{
			name:      "Petri.NET",
			toolNames: []string{"Petri.NET"},
			own: []entry{
				{Place, Capacity, "capacity"},
				{Place, Port, "interface"},
				{Arc, Weight, "weight"},
			},
		},
		{
			name: "Petri Net API",
			labels: []entry{
				{Net, Module, "module"},
				{Net, Harmless, "ports"},
				{Transition, Port, "send receive synchronize"},
			},
		},
		{
			name: "SEPIA, WOLFGANG",
			labels: []entry{
				{Net, Colours, "tokencolors"},
				{Place, Colours, "capacities"},
				{Transition, Colours, "accessfunctions"},
				{Transition, Harmless, "silent"},
			},
		},
		{
			name: "spellings of no tool in particular",
			labels: []entry{
				{Net, ArcNode, "readArc testArc resetArc"},
				{Net, Harmless, "comment description documentation annotation"},
				{anyNode, Harmless, "comment description documentation color colour"},
				{anyNode, Graphics, "position"},
				{anyNode, X, "x"},
				{anyNode, Y, "y"},
				{Arc, ArcFlag, "inhibitor reset read test"},
				{Arc, Harmless, "probability"},
			},
			arcTypes: []arcType{{Ordinary, "ordinary regular standard default"}, {Inhibitor, "inhibit inhibitory"}, {BothWays, "both"}},
		},
	}
}

// anyTool applies inside the <toolspecific> of every tool, after that tool's own
// entries. All else in there is harmless, as the standard says it must be.
func anyTool() []entry {
	return []entry{
		{Net, FinalMarkings, "finalmarkings"},
		{Place, TokensEcho, "initialMarking tokens"},
		{Place, CapacityEcho, "capacity"},
		{Transition, Priority, "priority"},
		{Transition, Guard, "guard condition"},
		{Transition, Delay, "delay interval time duration eft lft"},
		{Arc, WeightEcho, "weight multiplicity"},
		{Arc, ArcTypeHint, "type arctype kind"},
		{Arc, ArcFlag, "inhibitor reset read test"},
	}
}

// suspectWords make a label that no tool lists a Suspect, unless it also has
// one of the cosmeticWords.
func suspectWords(scope Scope) string {
	if scope == Net {
		return "marking arc place transition node prior inclu instance signal"
	}
	return "time delay duration interval deadline clock urgent guard condition prior inhib reset token marking " +
		"capacit weight multipl inscri invariant signal event expression type kind"
}

const cosmeticWords = "offset position graphic font style visible stamp"

// refusedNetTypes lists parts of a net's type that rule out a place/transition net.
func refusedNetTypes() []entry {
	return []entry{
		{Net, Colours, "symmetric highlevel high-level hlpn cpnet ifnet refnet colored coloured"},
		{Net, Routing, "yawl"},
		{Net, Suspect, "continuous hybrid"},
	}
}
