// The test that runs this module adds Kinetic's own requirements and checksums, so that it builds offline.
module example.org/outside

replace github.com/nonclassical/kinetic => ../../..

require github.com/nonclassical/kinetic v0.0.0
