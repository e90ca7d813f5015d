package main

// The kernels of a banded solve whose matrix changes at every stage: see solve_spikes.go in package cpu.
//
// For a band of half-width b, each row has a record of 3b+1 vectors, which says that its unknown is
//
//	x[i] = Σ upper[k]·x[i+1+k] + Σ top[j]·(the lane's top value j) + own + Σ bottom[j]·(its bottom value j).
//
// Before elimination, upper holds the diagonals above the main one and top those below
// it, each from the nearest on; own holds the right side, and bottom[0] the main diagonal.

// varyingRadii are the half-widths of a centred second derivative, and of two staggered first ones.
var varyingRadii = []int{2, 3, 4, 5, 7, 9}

func varyingKernels() []kernel {
	var all []kernel
	for _, b := range varyingRadii {
		for _, k := range []struct {
			field string
			body  func(*row, record)
		}{{"fillRecords", fillRecords}, {"eliminate", eliminate}, {"substitute", substitute}, {"addSolution", addSolution}} {
			all = append(all, kernel{field: k.field, index: b, only: vectorTargets, body: func(r *row) {
				k.body(r, record{b: b, top: b, own: 2 * b, bottom: 2*b + 1, size: 3*b + 1})
			}})
		}
	}
	return all
}

// record gives the place of each part. That of upper is 0.
type record struct{ b, top, own, bottom, size int }

func (r *row) storeAt(a *array, rows int, v *value) {
	r.record(&value{op: opStore, array: a, offset: rows * r.target.lanes, args: []*value{v}})
}

// fillRecords copies an array into one place of each record.
func fillRecords(r *row, c record) {
	r.store(r.strided("records", c.size*r.target.lanes), r.at(r.array("in"), 0))
}

// eliminate puts the rows above into a row's equation, and solves it for its own unknown.
func eliminate(r *row, c record) {
	records, lower := r.strided("records", c.size*r.target.lanes), make([]*value, c.b+1)
	// column adds, to the entry that lies some places right of the diagonal, what the rows above bring to it.
	column := func(sum *value, offset int) *value {
		for m := min(c.b, c.b-offset); m > max(-offset, 0); m-- {
			sum = r.fma(lower[m], r.at(records, -m*c.size+m+offset-1), sum)
		}
		return sum
	}
	carried := func(place int) (sum *value) {
		for m := c.b; m >= 1; m-- {
			sum = r.accumulate(sum, lower[m], r.at(records, -m*c.size+place))
		}
		return sum
	}
	for k := c.b; k >= 1; k-- {
		lower[k] = column(r.at(records, c.top+k-1), -k)
	}
	factor := r.div(r.number(-1), column(r.at(records, c.bottom), 0))
	for k := 1; k <= c.b; k++ {
		r.storeAt(records, k-1, r.mul(column(r.at(records, k-1), k), factor))
	}
	for j := range c.b {
		r.storeAt(records, c.top+j, r.mul(carried(c.top+j), factor))
	}
	r.storeAt(records, c.own, r.mul(r.sub(carried(c.own), r.at(records, c.own)), factor))
}

// substitute puts the rows below into a row, from the last row up, so that upper is no longer needed.
func substitute(r *row, c record) {
	records, upper := r.strided("records", -c.size*r.target.lanes), make([]*value, c.b)
	for k := range upper {
		upper[k] = r.at(records, k)
	}
	for place := c.top; place < c.size; place++ {
		var sum *value
		if place < c.bottom {
			sum = r.at(records, place)
		}
		for k := c.b - 1; k >= 0; k-- {
			sum = r.accumulate(sum, upper[k], r.at(records, (k+1)*c.size+place))
		}
		r.storeAt(records, place, sum)
	}
}

// addSolution sets out = base + scale·x. The array ends holds the top values, and then the bottom ones.
func addSolution(r *row, c record) {
	out, base := r.array("out"), r.array("base")
	records, ends := r.strided("records", c.size*r.target.lanes), r.strided("ends", 0)
	sum := r.at(records, c.own)
	for j := range c.b {
		sum = r.fma(r.at(records, c.top+j), r.at(ends, j), sum)
		sum = r.fma(r.at(records, c.bottom+j), r.at(ends, c.b+j), sum)
	}
	r.store(out, r.fma(sum, r.constant(), r.at(base, 0)))
}
