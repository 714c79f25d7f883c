#pragma once

#include "ui/model/document/pinned_run.h"
#include "ui/model/document/planes.h"
#include "ui/model/running/run_record.h"

#include <lacuna/io/image_file.h>

namespace lacuna::ui {

/// An image and where it came from.
struct Source {
    /// A file, a DICOM folder or a bundled sample (":/samples/..."). Empty for a pasted image.
    QString path;
    ReadOptions options;
    int frames = 1;
    ImagePtr image;
    /// Whether the samples are in no file: they were pasted, or are a result that was kept.
    bool inMemory = false;
    /// See automaticWindow().
    Range window;

    bool isSample() const { return path.startsWith(':'); }
    /// The file's name, for titles and messages.
    QString name() const;
};

/// How the work is looked at. None of it changes a result.
struct View {
    /// Where the planes of a volume cross. It always lies in the recipe's slice.
    Voxel cursor;
    bool threePlanes = false;
    /// The values that show as black and white, unless they are automatic.
    std::optional<Range> window;
};

/// What of the source's metadata goes into saved images.
struct Saving {
    bool stripsMetadata = false;
    /// From DICOM to DICOM. The details are read only then, so no project holds them.
    bool copiesPatient = false;
};

/// Everything that a project holds. Copies are cheap, and any thread may hold one.
struct Project {
    Source source;
    /// Its image is null if there is no reference.
    Source reference;
    /// The painted or imported mask, with the extent of the source.
    MaskPtr mask;
    /// For a volume it names the slice on view.
    Recipe recipe;
    PinnedRuns pinned;
    View view;
    /// The last whole-volume run, or null. It outlives a change, so that taking the change back restores it.
    RunRecordPtr volume;
    Saving saving;
    /// Where holes may be filled from, with the extent of the source. Null for anywhere.
    MaskPtr sourceArea;
    /// Each frame's mask, but for the frame on view, whose is `mask`. It is empty if that serves all frames.
    std::vector<MaskPtr> frameMasks;

    Inputs inputs() const { return {source.image, mask, reference.image, sourceArea, source.options.frame}; }
    bool isSeries() const { return source.frames > 1; }
    MaskPtr maskOfFrame(int frame) const {
        return frameMasks.empty() || frame == source.options.frame ? mask : frameMasks.at(frame);
    }
    /// Reads the other frames, unless `volume` has them. The one on view is as it is here, where a result may
    /// have been kept.
    std::vector<Inputs> inputsOfAllFrames(const std::stop_token& stop) const;
    bool isVolume() const { return source.image && source.image->extent().isVolume(); }
    SlicePlace sliceOnView() const { return {recipe.axis, recipe.slice.value_or(0)}; }
    /// `volume` if it is the result of the work as it is now, or else null.
    RunRecordPtr currentVolume() const;
};

/// Reads a file, folder or sample, and adds the reader's remarks to `notes`. Throws Error.
Source loadSource(const QString& path, const ReadOptions& options, Notes& notes);

/// The same for a clean image, which is laid on `image` as toReference() says.
Source loadReferenceFor(const Image& image, const QString& path, const ReadOptions& options, Notes& notes);

struct Sample {
    QString title;
    QString path;
};
/// The bundled images. The window starts on the first.
const std::vector<Sample>& samples();

/// A source of samples that are in no file.
Source sourceOf(Image image);

/// The path that other programs can read. A bundled sample is copied to the user's data folder for that.
QString pathOnDisk(const Source& source);

/// For a new source: nothing masked, no damage, the default solver, and a volume's middle axial slice.
Project newProject(Source source);

/// `recipe` with a slice and a pattern that the image has. A recipe for a whole volume gets the slice through
/// `cursor`.
Recipe fitted(Recipe recipe, const Image& image, Voxel cursor);

/// The voxel at the middle of the image.
Voxel centreOf(const Image& image);

/// A folder of Lacuna's within the user's data folder. It is made if need be.
QString dataFolder(const QString& name);

} // namespace lacuna::ui
