#pragma once

#include <lacuna/io/formats/tiff/stack.h>

// OME-TIFF, whose first page describes the stack in XML.

namespace lacuna {

struct OmeImage {
    Stack stack;
    /// Pixels for each of the stack's units, along x and y; 0 if they have no size.
    std::array<double, 2> density = {};
    /// The file's page for each Stack::pageOf().
    std::vector<int> pages;
    /// The XML of the image and its instrument, for Carried::Ome.
    std::string details;
};

/// The first image that the text describes, if it is OME's and this file of so many pages holds all of it.
/// `samples` is how many a page has in each pixel.
std::optional<OmeImage> parseOme(const std::string& description, int pages, int samples, Notes& notes);

/// The XML for a file with the stack's pages in order, each like a slice of `image`.
std::string omeDescription(const Stack& stack, const Image& image);

} // namespace lacuna
