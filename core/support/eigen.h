#pragma once

// The one way to include Eigen, so that every source sees it with the same settings. It is slow to compile:
// keep it out of installed headers, and of those that many sources include.

#define EIGEN_USE_BLAS
// Eigen is all templates. A program that links Lacuna may compile it for other vector instructions, and so
// with another allocator; under one name, the linker would mix the two.
#define Eigen LacunaEigen

#include <eigen3/Eigen/Core>
