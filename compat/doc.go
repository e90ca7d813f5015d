// Package compat tests that what was written for a release, or by it, still works.
// Each release has a folder in testdata, which is never changed. README.md says how to add one.
package compat
