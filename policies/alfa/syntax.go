package alfa

// kind is what a declaration declares, as messages call it. Each kind has names of its own.
type kind string

const (
	typeKind             kind = "type"
	categoryKind         kind = "category"
	attributeKind        kind = "attribute"
	functionKind         kind = "function"
	operatorKind         kind = "operator"
	ruleCombinatorKind   kind = "ruleCombinator"
	policyCombinatorKind kind = "policyCombinator"
	obligationKind       kind = "obligation"
	adviceKind           kind = "advice"
	ruleKind             kind = "rule"
	policyKind           kind = "policy" // or policy set
)

// scope is a namespace as one block of one file opens it, or the inside of a policy.
type scope struct {
	parent  *scope
	prefix  string // its qualified name and a dot; "" for a file
	imports []*importSyntax
}

type importSyntax struct {
	name     token
	wildcard bool
	absolute string // set once every file is read
}

// declaration is anything that has a name. A token that stands for a name holds all its dotted parts.
type declaration struct {
	kind      kind
	name      token
	qualified string
	scope     *scope
	uri       string
	topLevel  bool // directly in a namespace

	dataType, category token             // of an attribute
	signatures         []signatureSyntax // one of a function; any number of an operator
	operatorTraits
	*body // of a rule, policy or set
}

type operatorTraits struct {
	allowBags, commutative bool
	inverse                string
}

type signatureSyntax struct {
	uri        string
	parameters []typeSyntax
	variadic   bool
	result     typeSyntax
}

type typeSyntax struct {
	name token
	bag  bool
}

type body struct {
	keyword     token
	end         int // the offset after its closing brace
	inside      *scope
	set         bool
	description string
	effect      string           // of a rule, as XACML spells it
	algorithm   *token           // of a policy or set
	target      [][][]expression // clauses, their alternatives, and the matches of each
	condition   expression
	children    []child
	directives  []directiveSyntax
}

// child is a declaration in place, or the name of one elsewhere.
type child struct {
	inPlace *declaration
	name    token
}

type directiveSyntax struct {
	kind        kind
	name        token
	effect      string
	assignments []assignmentSyntax
}

type assignmentSyntax struct {
	attribute token
	value     expression
}

// expression is one of the types below. Its position is that of its first token, or of its operator.
type expression interface {
	fail(format string, args ...any)
}

type literalSyntax struct {
	token
	dataType *token // after a colon
}

type attributeSyntax struct {
	token
	mustBePresent bool
	issuer        string
}

type functionValueSyntax struct{ token }

type callSyntax struct {
	token
	arguments []expression
}

type infixSyntax struct {
	token
	left, right expression
}
