#pragma once

#include <lacuna/imaging/image.h>
#include <lacuna/pipeline/recipe.h>

#include <string>
#include <vector>

namespace lacuna {

/// A problem on which a paper's lower bound can be watched at work: the theorem's conditions hold, small
/// singular values fall to zero, and the rest stay above the bound.
struct Lesson {
    std::string id;
    std::string title;
    /// What to watch, and why the bound holds.
    std::string explanation;
    /// The clean matrix.
    Extent extent;
    int rank = 0;
    /// The damage, the solver and its parameters.
    Recipe recipe;
};

/// One for each of the four papers.
const std::vector<Lesson>& allLessons();

/// The clean float64 matrix, with singular values that fall away evenly.
Image lessonInput(const Lesson& lesson);

} // namespace lacuna
