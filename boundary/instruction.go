package boundary

import "github.com/nonclassical/kinetic/formula"

// chunkSize is the number of values that an instruction sets without a loop. A flux at order 6 takes that many.
const chunkSize = 6

type chunk = [chunkSize]float64

// cube is an operation that only a seal has.
const cube formula.Op = -1

// instruction is one step of a seal's program. It sets count places from out on, and may spoil the rest of a chunk.
// With the op Variable it is a difference of a if it has weights, and otherwise the time.
type instruction struct {
	op               formula.Op
	out, a, b, count int
	function         formula.Function

	weights    []float64
	middle     int // the weight of the place itself
	derivative int
}

func chunkAt(work []float64, at int) *chunk { return (*chunk)(work[at : at+chunkSize]) }

// run carries out a program, which takes the time from the place clock.
func run(code []instruction, work []float64, clock int) {
	for i := range code {
		in := &code[i]
		out, a, b := chunkAt(work, in.out), chunkAt(work, in.a), chunkAt(work, in.b)
		switch in.op {
		case formula.Add:
			out[0], out[1], out[2] = a[0]+b[0], a[1]+b[1], a[2]+b[2]
			out[3], out[4], out[5] = a[3]+b[3], a[4]+b[4], a[5]+b[5]
		case formula.Sub:
			out[0], out[1], out[2] = a[0]-b[0], a[1]-b[1], a[2]-b[2]
			out[3], out[4], out[5] = a[3]-b[3], a[4]-b[4], a[5]-b[5]
		case formula.Mul:
			out[0], out[1], out[2] = a[0]*b[0], a[1]*b[1], a[2]*b[2]
			out[3], out[4], out[5] = a[3]*b[3], a[4]*b[4], a[5]*b[5]
		case cube:
			out[0], out[1], out[2] = a[0]*a[0]*a[0], a[1]*a[1]*a[1], a[2]*a[2]*a[2]
			out[3], out[4], out[5] = a[3]*a[3]*a[3], a[4]*a[4]*a[4], a[5]*a[5]*a[5]
		case formula.Div:
			out[0], out[1], out[2] = a[0]/b[0], a[1]/b[1], a[2]/b[2]
			out[3], out[4], out[5] = a[3]/b[3], a[4]/b[4], a[5]/b[5]
		case formula.Call:
			for j := range in.count {
				out[j] = in.function.At(a[j])
			}
		case formula.Variable:
			switch {
			case in.weights == nil:
				for j := range out {
					out[j] = work[clock]
				}
			case in.derivative%2 == 1:
				in.oddDifference(out, work)
			default:
				in.evenDifference(out, work)
			}
		default:
			for j := range in.count {
				out[j] = in.op.Apply(a[j], b[j])
			}
		}
	}
}

// oddDifference pairs the values whose weights differ only in sign.
func (in *instruction) oddDifference(out *chunk, work []float64) {
	var s0, s1, s2, s3, s4, s5 float64
	last := in.a + len(in.weights) - 1
	for k, w := range in.weights[:len(in.weights)/2] {
		a, b := chunkAt(work, in.a+k), chunkAt(work, last-k)
		s0, s1, s2 = s0+w*(a[0]-b[0]), s1+w*(a[1]-b[1]), s2+w*(a[2]-b[2])
		s3, s4, s5 = s3+w*(a[3]-b[3]), s4+w*(a[4]-b[4]), s5+w*(a[5]-b[5])
	}
	out[0], out[1], out[2], out[3], out[4], out[5] = s0, s1, s2, s3, s4, s5
}

// evenDifference takes the values relative to the middle one, as the reference does.
func (in *instruction) evenDifference(out *chunk, work []float64) {
	for j := range in.count {
		values := work[in.a+j:][:len(in.weights)]
		middle, sum := values[in.middle], 0.0
		for k, weight := range in.weights {
			sum += weight * (values[k] - middle)
		}
		if in.derivative == 0 {
			sum += middle
		}
		out[j] = sum
	}
}
