// Package kinetic solves one-dimensional conservation laws with viscosity and
// capillarity, and finds the kinetic functions of their undercompressive shocks.
//
// A [Model] names the equation. A [Solver] holds the backend that does the work.
package kinetic
