#pragma once

#include <lacuna/studies/experiment.h>

// The experiments of each paper, and the few words that they are written in.

namespace lacuna::experiments {

std::vector<Experiment> ofSpg();
std::vector<Experiment> ofSmajor();
std::vector<Experiment> ofTs1();
std::vector<Experiment> ofIrsvm();

using Table = std::vector<std::vector<Published>>;
using enum Finding::Kind;

/// A recipe for each solver, at its defaults. Noise is estimated and removed if the damage has any.
std::vector<Recipe> recipes(const std::vector<std::string>& solvers, const Damage& damage);

SweepAxis axis(const char* name, std::vector<double> values);

/// NaN stands for a gap in the table.
Table numbers(const std::vector<std::vector<double>>& rows);

/// Adds the counts of iterations, in a table of the same shape.
Table withIterations(Table table, const std::vector<std::vector<double>>& counts);

/// The same words in each row, for a paper that prints only a curve or a verdict.
Table claims(std::size_t rows, const std::vector<std::string>& words);

/// The image of Lu and Zhang, and of Zhang, Yin and Xin.
ExperimentImage boat();

} // namespace lacuna::experiments
