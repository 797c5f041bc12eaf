package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"log"
	"path/filepath"
	"strconv"
)

// A slice is its address, its length and its capacity.
const sliceSize = 3 * wordSize

// layout gives the offsets of a struct of package asm, which is read from its declaration.
type layout struct {
	offsets map[string]int
	size    int
}

func (b *builder) layoutOf(file, name string) layout {
	l := layout{offsets: map[string]int{}}
	source := must(parser.ParseFile(token.NewFileSet(), filepath.Join("..", file), nil, parser.SkipObjectResolution))
	ast.Inspect(source, func(node ast.Node) bool {
		spec, ok := node.(*ast.TypeSpec)
		if !ok || spec.Name.Name != name {
			return true
		}
		for _, field := range spec.Type.(*ast.StructType).Fields.List {
			size, align := b.sizeOf(field.Type)
			for _, name := range field.Names {
				l.size = (l.size + align - 1) / align * align
				l.offsets[name.Name] = l.size
				l.size += size
			}
		}
		return false
	})
	return l
}

func (b *builder) sizeOf(t ast.Expr) (size, align int) {
	if array, ok := t.(*ast.ArrayType); ok {
		if array.Len == nil {
			return sliceSize, wordSize
		}
		size, align = b.sizeOf(array.Elt)
		return size * must(strconv.Atoi(array.Len.(*ast.BasicLit).Value)), align
	}
	switch t.(*ast.Ident).Name {
	case "T":
		size = b.kind.size()
	case "S", "int", "int64", "uint64":
		size = wordSize
	case "float32", "int32":
		size = float32Size
	default:
		log.Fatalf("a kernel's struct cannot hold a %s", t)
	}
	return size, size
}

// record is a struct in memory, whose address is in a register.
type record struct {
	b       *builder
	address gp
	layout
}

func (r record) field(name string) mem {
	offset, known := r.offsets[name]
	if !known {
		log.Fatalf("there is no field %s", name)
	}
	return at(r.address, offset)
}

// get loads an int, or the address of a slice's first element.
func (r record) get(name string) gp { return r.b.fetch(r.field(name)) }

func (r record) length(name string) gp { return r.b.fetch(r.field(name).plus(wordSize)) }

func (r record) put(name string, value number) {
	r.b.scope(func() {
		register, ok := value.(gp)
		if !ok {
			register = r.b.copyOf(value)
		}
		r.b.storeInt(r.field(name), register)
	})
}

func (r record) increase(name string, by int) {
	r.b.scope(func() {
		value := r.get(name)
		r.b.addTo(value, by)
		r.put(name, value)
	})
}

// element loads an entry of a slice of int32.
func (r record) element(name string, index gp) gp {
	value := r.get(name)
	r.b.loadInt32(value, int32At(value, index))
	return value
}

func (r record) setElement(name string, index, value gp) {
	r.b.scope(func() { r.b.store32(int32At(r.get(name), index), value) })
}

// broadcast loads a lane into a new vector.
func (r record) broadcast(k kind, name string) vec {
	v := r.b.vec()
	r.b.broadcast(k, v, r.field(name))
	return v
}

func (b *builder) fetch(from mem) gp {
	r := b.gp()
	b.load64(r, from)
	return r
}

// entry addresses an entry of an array of lanes.
func (b *builder) entry(base, index gp) mem {
	return mem{base: base, index: index, scale: b.kind.size()}
}

// scalarValue is one number of the builder's kind: an integer in a general register, at 64 bits, or a float in
// every lane of a vector.
type scalarValue struct {
	g gp
	v vec
}

// laneAt loads a number as wide as a lane.
func (b *builder) laneAt(from mem) (x scalarValue) {
	if b.kind.float() {
		x.v = b.vec()
		b.broadcast(b.kind, x.v, from)
	} else {
		x.g = b.gp()
		b.loadInt32(x.g, from)
	}
	return x
}

// sumAt loads a number of 64 bits.
func (b *builder) sumAt(from mem) scalarValue {
	if b.kind.float() {
		return b.laneAt(from)
	}
	return scalarValue{g: b.fetch(from)}
}

func (b *builder) putLane(to mem, x scalarValue) {
	if b.kind.float() {
		b.storeLane(b.kind, to, x.v)
	} else {
		b.store32(to, x.g)
	}
}

func (b *builder) putSum(to mem, x scalarValue) {
	if b.kind.float() {
		b.putLane(to, x)
	} else {
		b.storeInt(to, x.g)
	}
}

// update sets x = x o y, for add, sub or minimum.
func (b *builder) update(o op, x, y scalarValue) {
	switch {
	case b.kind.float():
		b.op(o, x.v, x.v, y.v)
	case o == add:
		b.addTo(x.g, y.g)
	case o == sub:
		b.subtract(x.g, y.g)
	default:
		b.setMin(x.g, y.g)
	}
}

// updateBy is update with a lane in memory.
func (b *builder) updateBy(o op, x scalarValue, y mem) {
	b.scope(func() { b.update(o, x, b.laneAt(y)) })
}

// branch jumps if x r y, for less or atLeast.
func (b *builder) branch(x scalarValue, r relation, y scalarValue, l label) {
	if !b.kind.float() {
		b.jumpIf(x.g, r, y.g, l)
		return
	}
	b.scope(func() {
		isLess := b.gp()
		b.compare(b.kind, isLess, x.v, less, y.v, b.vec())
		if r == less {
			b.jumpIf(isLess, unequal, 0, l)
		} else {
			b.jumpIf(isLess, equal, 0, l)
		}
	})
}
