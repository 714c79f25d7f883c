#include "ui/model/document.h"

#include <lacuna/imaging/box.h>
#include <lacuna/imaging/colour.h>
#include <lacuna/support/error.h>

#include <QFileInfo>

#include <utility>

namespace lacuna::ui {

class Document::MaskCommand : public QUndoCommand {
public:
    MaskCommand(Document& document, const MaskStep& step, MaskChange change)
        : QUndoCommand(step.name), document_(document), step_(step), change_(std::move(change)),
          axis_(document.recipe().axis), slice_(document.recipe().slice) {}

    int id() const override { return step_.series != 0 ? step_.series : -1; }

    bool mergeWith(const QUndoCommand* next) override {
        Flips both;
        std::ranges::set_symmetric_difference(
            change_.flips, static_cast<const MaskCommand*>(next)->change_.flips, std::back_inserter(both));
        change_.flips = std::move(both);
        setObsolete(change_.flips.empty());
        return true;
    }

    void undo() override { redo(); }

    void redo() override {
        Work& work = document_.work_;
        MaskPtr& layer = work.*step_.layer;
        const bool first = change_.after != nullptr;
        if (first) {
            layer = std::exchange(change_.after, nullptr);
        } else {
            auto mask = layer ? std::make_shared<Mask>(*layer) : std::make_shared<Mask>(work.mask->extent());
            flip(*mask, change_.flips);
            layer = std::move(mask);
            // A step that is undone out of sight would look like no step at all.
            work.recipe.axis = axis_;
            work.recipe.slice = slice_;
            document_.moveCursorToSlice();
        }
        if (step_.layer == &Work::sourceArea && countMissing(*layer) == 0)
            layer.reset();
        document_.commit(Change::Inputs, first ? step_.series : 0);
    }

private:
    Document& document_;
    MaskStep step_;
    MaskChange change_;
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

bool Document::apply(const MaskStep& step, MaskChange change) {
    if (change.flips.empty())
        return false;
    history_.push(new MaskCommand(*this, step, std::move(change)));
    return true;
}

bool Document::editMask(const QString& name, const MaskEdit& edit) {
    return apply({name}, changeOf(work_.mask, *work_.source.image, edit));
}

void Document::importMask(Mask mask, const QString& path, bool isWholeFile) {
    const QString name = tr("Import Mask");
    const Extent& whole = work_.mask->extent();
    const Extent slice = sliceOf(work_.mask, *work_.source.image, work_.sliceOnView())->extent();
    const auto take = [&](Mask& target, const Image&) { target = mask; };
    if (mask.extent() == whole) {
        editMask(name, take);
        maskPath_ = isWholeFile ? path : QString();
        maskInFile_ = work_.mask;
    } else if (mask.extent() == slice) {
        editMask(name, slicewise(take, work_.sliceOnView(), true));
    } else {
        throw Error(path.toStdString() + ": the mask is " + toString(mask.extent()) + " but the image is " +
                    toString(whole) + (whole == slice ? "" : " and the slice on view is " + toString(slice)));
    }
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
    if (recipe().damage && !next.reference.image) {
        next.reference = work_.source;
        if (const auto rank = recipe().damage->cutToRank) {
            const Recipe cut{.damage = Damage{.pattern = Pattern::None, .cutToRank = rank},
                             .axis = recipe().axis};
            next.reference.image = prepare({work_.source.image}, cut).reference;
            next.reference.inMemory = true;
        }
    }
    next.recipe.damage.reset();
    history_.push(new SwapCommand(*this, tr("Keep Result"), std::move(next)));
}

void Document::commit(Change change, int series) {
    if (change != Change::Settings)
        latestSeries_ = series;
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
