package permopt_test

import (
	"go/ast"
	"go/parser"
	"go/token"
	"testing"
)

// hidesEffect reports whether the initialiser of an if or a switch does more than declare names or set err.
func hidesEffect(init ast.Stmt) bool {
	assignment, ok := init.(*ast.AssignStmt)
	if !ok {
		return init != nil
	}
	last, _ := assignment.Lhs[len(assignment.Lhs)-1].(*ast.Ident)
	return assignment.Tok != token.DEFINE && (last == nil || last.Name != "err")
}

func TestConditionsHideNoSideEffect(t *testing.T) {
	eachSourceFile(t, func(name string) {
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, name, nil, parser.SkipObjectResolution)
		if err != nil {
			t.Fatal(err)
		}
		for node := range ast.Preorder(file) {
			var init ast.Stmt
			switch statement := node.(type) {
			case *ast.IfStmt:
				init = statement.Init
			case *ast.SwitchStmt:
				init = statement.Init
			}
			if hidesEffect(init) {
				t.Errorf("%s: give the initialiser a statement of its own", positions.Position(init.Pos()))
			}
		}
	})
}
