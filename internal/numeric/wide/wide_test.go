package wide

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func (a Int) big() *big.Int {
	sum := new(big.Int).Lsh(big.NewInt(a.high), 64)
	return sum.Add(sum, new(big.Int).SetUint64(a.low))
}

func TestArithmeticMatchesBigIntegers(t *testing.T) {
	rng, scale := rand.New(rand.NewPCG(1, 1)), NewScale(0x1p95)
	draw := func() (Int, *big.Int) {
		x := math.Trunc(math.Ldexp(2*rng.Float64()-1, rng.IntN(96)))
		exact, _ := big.NewFloat(x).Int(nil)
		return scale.Int(x), exact
	}
	for range 5000 {
		a, exactA := draw()
		b, exactB := draw()
		c, factor := rng.Int64()-rng.Int64(), rng.IntN(1<<20)
		want := new(big.Int).Sub(exactA, exactB)
		want.Add(want.Mul(want, big.NewInt(int64(factor))), big.NewInt(c))
		got := a.Sub(b).Times(factor).Add(Of(c))
		if got.big().Cmp(want) != 0 || a.Less(b) != (exactA.Cmp(exactB) < 0) || scale.Error() != 0 {
			t.Fatalf("(%v - %v) * %d + %d is %v, not %v", exactA, exactB, factor, c, got.big(), want)
		}
	}
	if scale.Int(0.5) != (Int{}) || scale.Error() != 1 {
		t.Errorf("half a unit leaves the error %v", scale.Error())
	}
}

func TestPenaltiesShrinkButStillOutweighTheRest(t *testing.T) {
	numbers := []float64{0, 3, -99, 1e18, -2e18, 1e99}
	var p Penalties
	p.Observe(numbers[:3])
	if p.Find(50) {
		t.Error("ordinary numbers are taken for penalties")
	}
	p.Observe(numbers)
	p.Find(50)
	p.Shrink(numbers)
	ordered := numbers[3] > 2*50*99 && numbers[4] == -2*numbers[3] && numbers[5] > 2*50*2*numbers[3]
	if numbers[1] != 3 || numbers[2] != -99 || !ordered || numbers[5] > 1e8 {
		t.Errorf("got %v", numbers)
	}
}
