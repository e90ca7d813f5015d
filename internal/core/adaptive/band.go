package adaptive

import "math"

type number interface{ float64 | complex128 }

// band is a band matrix, which factor turns into its LU factors by Gaussian elimination with partial pivoting.
// Each row has room for the fill that pivoting brings.
type band[T number] struct {
	n, half int
	entries []T
	pivots  []int
	last    []int // the last column in use in each row
	size    func(T) float64
}

func complexSize(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }

// reset makes a zero matrix of n rows, with half diagonals on each side of the main one.
func (b *band[T]) reset(n, half int) {
	b.n, b.half = n, half
	b.entries, b.pivots, b.last = resize(b.entries, n*(3*half+1)), resize(b.pivots, n), resize(b.last, n)
	clear(b.entries)
}

func (b *band[T]) index(row, column int) int { return row*3*b.half + b.half + column }

// factor is false if the matrix is singular or not finite. It stores the reciprocals of the pivots.
func (b *band[T]) factor() bool {
	n, a, down := b.n, b.entries, 3*b.half
	for i := range n {
		b.last[i] = min(i+b.half, n-1)
	}
	for i := range n {
		diagonal, below := b.index(i, i), min(b.half, n-1-i)
		// Threshold pivoting: a row is exchanged only for a much better one, which keeps the fill small.
		const preference = 8
		pivot, largest := 0, preference*b.size(a[diagonal])
		for r := 1; r <= below; r++ {
			if size := b.size(a[diagonal+r*down]); size > largest {
				pivot, largest = r, size
			}
		}
		if largest == 0 || !finite(largest) {
			return false
		}
		if b.pivots[i] = i + pivot; pivot > 0 {
			for c := range max(b.last[i], b.last[i+pivot]) - i + 1 {
				a[diagonal+c], a[diagonal+pivot*down+c] = a[diagonal+pivot*down+c], a[diagonal+c]
			}
			b.last[i], b.last[i+pivot] = b.last[i+pivot], b.last[i]
		}
		inverse := 1 / a[diagonal]
		a[diagonal] = inverse
		upper := a[diagonal+1 : diagonal+1+b.last[i]-i]
		for r := 1; r <= below; r++ {
			at := diagonal + r*down
			if a[at] == 0 {
				continue
			}
			multiplier := a[at] * inverse
			a[at] = multiplier
			row := a[at+1:][:len(upper)]
			for c, entry := range upper {
				row[c] -= multiplier * entry
			}
			b.last[i+r] = max(b.last[i+r], b.last[i])
		}
	}
	return true
}

// solve replaces a right-hand side by the solution.
func (b *band[T]) solve(x []T) {
	n, a, down := b.n, b.entries, 3*b.half
	for i, pivot := range b.pivots {
		value := x[pivot]
		x[pivot], x[i] = x[i], value
		if value == 0 {
			continue
		}
		at, rest := b.index(i, i), x[i+1:min(i+1+b.half, n)]
		for r := range rest {
			at += down
			rest[r] -= a[at] * value
		}
	}
	for i := n - 1; i >= 0; i-- {
		diagonal, known := b.index(i, i), x[i+1:b.last[i]+1]
		upper, sum := a[diagonal+1:][:len(known)], x[i]
		// The newest unknown comes last, so that the other products need not wait for it.
		for c := len(known) - 1; c >= 0; c-- {
			sum -= upper[c] * known[c]
		}
		x[i] = sum * a[diagonal]
	}
}

// bordered solves [A B; Cᵀ D]·(y, z) = (f, g) by block elimination. A is banded, B and C have few columns,
// and D is diagonal.
type bordered[T number] struct {
	band[T]
	columns [][]T // B, and after factor A⁻¹B
	rows    [][]T // C
	corner  []T   // D
	schur   band[T]
}

func newBordered[T number](size func(T) float64) bordered[T] {
	return bordered[T]{band: band[T]{size: size}, schur: band[T]{size: size}}
}

func (b *bordered[T]) reset(n, half, border int) {
	b.band.reset(n, half)
	b.schur.reset(border, max(border-1, 0))
	b.columns, b.rows = resizeRows(b.columns, border, n), resizeRows(b.rows, border, n)
	b.corner = resize(b.corner, border)
}

func (b *bordered[T]) factor() bool {
	if !b.band.factor() {
		return false
	}
	for k, column := range b.columns {
		b.band.solve(column)
		for j, row := range b.rows {
			b.schur.entries[b.schur.index(j, k)] = -dot(row, column)
		}
		b.schur.entries[b.schur.index(k, k)] += b.corner[k]
	}
	return b.schur.factor()
}

// solve replaces (f, g), one after the other in x, by (y, z).
func (b *bordered[T]) solve(x []T) {
	y, z := x[:b.n], x[b.n:]
	b.band.solve(y)
	for j, row := range b.rows {
		z[j] -= dot(row, y)
	}
	b.schur.solve(z)
	for k, column := range b.columns {
		factor, column := z[k], column[:len(y)]
		for i := range y {
			y[i] -= factor * column[i]
		}
	}
}

func dot[T number](a, b []T) (sum T) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}
