package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// Copy is a block's work in CopyLaunch.
type Copy struct {
	From, To Address
	Words    int64
}

// CopyLaunch moves stretches of a device's memory, so that many can go to or from the host in one call.
// Its argument is a list with a [Copy] for each block.
func CopyLaunch() Launch { return Launch{Kernel: "copy_words", Threads: maxThreads} }

// CopySource returns the module of CopyLaunch.
func CopySource() string {
	m := ptx.NewModule()
	m.Kernel(CopyLaunch().Kernel, ptx.Bounds{Threads: maxThreads, Blocks: 1}, 1, func(b *ptx.Body, arguments []ptx.Long) {
		own := ptx.Global(arguments[0]).Record(b.Block(), words(unsafe.Sizeof(Copy{})))
		from, to := member(own, unsafe.Offsetof(Copy{}.From)).Follow(), member(own, unsafe.Offsetof(Copy{}.To)).Follow()
		b.For(b.Thread(), member(own, unsafe.Offsetof(Copy{}.Words)).LoadInt(), b.Threads(), func(i ptx.Int) {
			to.Index(i).Store(from.Index(i).Load())
		})
	})
	return m.String()
}
