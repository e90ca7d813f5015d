//go:build cuda

package kinetic

// JobsPerMultiprocessor is how many jobs a solver gives a GPU at once, for each of its multiprocessors.
const JobsPerMultiprocessor = jobsPerMultiprocessor
