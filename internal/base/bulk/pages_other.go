//go:build !linux

package bulk

func adviseHugePages([]float64) {}
