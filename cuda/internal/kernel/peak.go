package kernel

import "github.com/nonclassical/kinetic/cuda/internal/ptx"

// PeakRound is the number of multiply-adds that a thread of PeakLaunch takes in a round.
const PeakRound = 64

// PeakLaunch finds a device's peak rate. Its arguments are room for a word from each thread, and the number of rounds.
func PeakLaunch() Launch { return Launch{Kernel: "multiply_add", Threads: maxThreads} }

// PeakSource returns the module of PeakLaunch.
func PeakSource() string {
	const chains = 8
	m := ptx.NewModule()
	m.Kernel(PeakLaunch().Kernel, ptx.Bounds{Threads: maxThreads, Blocks: 1}, 2, func(b *ptx.Body, arguments []ptx.Long) {
		x, factor := make([]ptx.Float, chains), ptx.ToFloat(b.Threads()).Times(b.Float(0.5/maxThreads))
		for i := range x {
			x[i] = ptx.ToFloat(b.Thread().Plus(b.Int(i)))
		}
		b.Times(ptx.Narrow(arguments[1]), func(ptx.Int) {
			for i := range PeakRound {
				x[i%chains].Set(x[i%chains].TimesPlus(factor, b.Float(1)))
			}
		})
		sum := x[0]
		for _, value := range x[1:] {
			sum = sum.Plus(value)
		}
		ptx.Global(arguments[0]).Index(b.Block().TimesPlus(b.Threads(), b.Thread())).Store(sum)
	})
	return m.String()
}
