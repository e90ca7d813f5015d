//go:build !(amd64 || arm64) || purego

package cpu

var instructionSets = []instructionSet{portableSet}

const whyMissing = "this build has no assembly, which needs amd64 or arm64, and no purego tag"

func flushSubnormals() uint32  { return 0 }
func restoreSubnormals(uint32) {}
