#include "ui/model/document.h"

#include "ui/model/mask_edits.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/colour.h>
#include <lacuna/support/error.h>

#include <QFileInfo>

#include <utility>

namespace lacuna::ui {

class Document::MaskCommand : public QUndoCommand {
public:
    MaskCommand(Document& document, const QString& name, Flips flips, MaskPtr result)
        : QUndoCommand(name), document_(document), flips_(std::move(flips)), first_(std::move(result)),
          axis_(document.recipe().axis), slice_(document.recipe().slice) {}

    void undo() override { redo(); }

    void redo() override {
        Work& work = document_.work_;
        if (first_) {
            work.mask = std::exchange(first_, nullptr);
        } else {
            auto mask = std::make_shared<Mask>(*work.mask);
            flip(*mask, flips_);
            work.mask = std::move(mask);
            // A step that is undone out of sight would look like no step at all.
            work.recipe.axis = axis_;
            work.recipe.slice = slice_;
            document_.moveCursorToSlice();
        }
        document_.commit(Change::Inputs);
    }

private:
    Document& document_;
    Flips flips_;
    MaskPtr first_;
    Axis axis_;
    std::optional<int> slice_;
};

/// Exchanges the images and the mask, and the simulated damage if the step changes that.
class Document::SwapCommand : public QUndoCommand {
public:
    SwapCommand(Document& document, const QString& name, Work other)
        : QUndoCommand(name), document_(document), other_(std::move(other)),
          swapsDamage_(other_.recipe.damage != document.recipe().damage) {
        other_.pinned.clear();
        other_.volume.reset();
    }

    void undo() override { redo(); }

    void redo() override {
        Work& work = document_.work_;
        std::swap(work.source, other_.source);
        std::swap(work.reference, other_.reference);
        std::swap(work.mask, other_.mask);
        if (swapsDamage_)
            std::swap(work.recipe.damage, other_.recipe.damage);
        document_.commit(work.source.image == other_.source.image ? Change::Inputs : Change::Source);
    }

private:
    Document& document_;
    Work other_;
    bool swapsDamage_;
};

void Document::open(Work work, const QString& projectPath) {
    history_.clear();
    history_.setUndoLimit(200);
    work_ = std::move(work);
    moveCursorToSlice();
    projectPath_ = projectPath;
    maskPath_.clear();
    modified_ = false;
    ++revision_;
    emit changed(Change::Opened);
    emit statusChanged();
}

void Document::setRecipe(const Recipe& recipe) {
    if (isEmpty())
        return;
    Recipe before = work_.recipe;
    work_.recipe = fitted(recipe, *work_.source.image, work_.view.cursor);
    moveCursorToSlice();
    if (work_.recipe == before)
        return;
    before.axis = work_.recipe.axis;
    before.slice = work_.recipe.slice;
    if (work_.recipe == before)
        emit changed(Change::Slice);
    else if (work_.source.isSample() && projectPath_.isEmpty() && !modified_)
        emit changed(Change::Settings); // Trying the sliders on a sample is not work to ask about.
    else
        commit(Change::Settings);
}

void Document::editRecipe(const std::function<void(Recipe&)>& edit) {
    Recipe recipe = work_.recipe;
    edit(recipe);
    setRecipe(recipe);
}

void Document::setPinned(PinnedRuns runs) {
    work_.pinned = std::move(runs);
    markModified();
}

void Document::setSaving(const Saving& saving) {
    work_.saving = saving;
    markModified();
}

void Document::moveCursorToSlice() {
    if (work_.isVolume())
        work_.view.cursor[static_cast<int>(recipe().axis)] = *recipe().slice;
}

void Document::setCursor(Voxel cursor) {
    cursor = boxOf(work_.source.image->extent()).nearest(cursor);
    if (std::exchange(work_.view.cursor, cursor) == cursor)
        return;
    editRecipe([](Recipe& recipe) { recipe.slice.reset(); });
    emit viewChanged();
}

void Document::setThreePlanes(bool shown) {
    work_.view.threePlanes = shown;
    emit viewChanged();
}

/// It took long to make, so closing should ask first.
void Document::setVolume(OutcomePtr volume) {
    work_.volume = std::move(volume);
    markModified();
}

bool Document::editMask(const QString& name, const MaskEdit& edit, bool everySlice,
                        std::optional<SlicePlace> slice) {
    if (!work_.isVolume())
        return editVoxels(name, edit);
    const SlicePlace place = slice.value_or(work_.sliceOnView());
    return editVoxels(name, [&](Mask& mask, const Image& image) {
        for (int index = 0; index < sliceCount(image.extent(), place.axis); ++index) {
            if (!everySlice && index != place.index)
                continue;
            Mask part = extractSlice(mask, image, place.axis, index);
            edit(part, extractSlice(image, place.axis, index));
            insertSlice(mask, image, place.axis, index, part);
        }
    });
}

bool Document::editVoxels(const QString& name, const MaskEdit& edit) {
    Mask mask = *work_.mask;
    edit(mask, *work_.source.image);
    return pushMask(name, std::move(mask));
}

void Document::importMask(Mask mask, const QString& path, bool isWholeFile) {
    const QString name = tr("Import Mask");
    const Extent& whole = work_.mask->extent();
    const Extent slice = sliceOf(work_.mask, *work_.source.image, work_.sliceOnView())->extent();
    if (mask.extent() == whole) {
        pushMask(name, std::move(mask));
        maskPath_ = isWholeFile ? path : QString();
        maskInFile_ = work_.mask;
    } else if (mask.extent() == slice) {
        editMask(
            name, [&](Mask& target, const Image&) { target = mask; }, true);
    } else {
        throw Error(path.toStdString() + ": the mask is " + toString(mask.extent()) + " but the image is " +
                    toString(whole) + (whole == slice ? "" : " and the slice on view is " + toString(slice)));
    }
}

bool Document::pushMask(const QString& name, Mask mask) {
    Flips flips = difference(*work_.mask, mask);
    if (flips.empty())
        return false;
    history_.push(
        new MaskCommand(*this, name, std::move(flips), std::make_shared<const Mask>(std::move(mask))));
    return true;
}

void Document::setReference(Source reference) {
    if (const ImagePtr& clean = reference.image) {
        const Image& image = *work_.source.image;
        const std::string name = reference.path.toStdString();
        if (clean->extent() != image.extent())
            throw Error(name + ": the reference is " + toString(clean->extent()) + " but the image is " +
                        toString(image.extent()));
        if (clean->channels() < image.channels() && !recipe().gray)
            throw Error(name + ": the reference is gray but the image is in colour; turn on Convert to gray");
    }
    const QString name = reference.image ? tr("Load Reference") : tr("Remove Reference");
    Work next = work_;
    next.reference = std::move(reference);
    history_.push(new SwapCommand(*this, name, std::move(next)));
}

void Document::setFrame(Source source) {
    if (source.image->extent() != work_.mask->extent())
        throw Error(source.path.toStdString() + " has changed size since it was opened");
    Work next = work_;
    next.source = std::move(source);
    history_.push(new SwapCommand(*this, tr("Change Frame"), std::move(next)));
}

void Document::detachFrom(const QString& path) {
    const QFileInfo file(path);
    for (Source* source : {&work_.source, &work_.reference})
        source->inMemory = source->inMemory || (source->image && QFileInfo(source->path) == file);
    if (QFileInfo(maskPath_) == file)
        maskPath_.clear();
}

void Document::keep(const ImagePtr& result) {
    const Image& image = *work_.source.image;
    Work next = work_;
    next.source.inMemory = true;
    if (result->extent() == image.extent()) {
        next.source.image = result;
        next.mask = std::make_shared<const Mask>(image.extent());
    } else {
        auto volume = std::make_shared<Image>(result->channels() < image.channels() ? toGray(image) : image);
        auto mask = std::make_shared<Mask>(*work_.mask);
        insertSlice(*volume, recipe().axis, *recipe().slice, *result);
        insertSlice(*mask, image, recipe().axis, *recipe().slice, Mask(result->extent()));
        next.source.image = std::move(volume);
        next.mask = std::move(mask);
    }
    if (recipe().damage && !next.reference.image)
        next.reference = work_.source;
    next.recipe.damage.reset();
    history_.push(new SwapCommand(*this, tr("Keep Result"), std::move(next)));
}

void Document::commit(Change change) {
    emit changed(change);
    markModified();
}

void Document::markModified() {
    modified_ = true;
    ++revision_;
    emit statusChanged();
}

void Document::markSaved(const QString& projectPath, unsigned revision) {
    projectPath_ = projectPath;
    modified_ = revision != revision_;
    emit statusChanged();
}

} // namespace lacuna::ui
