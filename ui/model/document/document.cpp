#include "ui/model/document/document.h"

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
        Project& project = document_.project_;
        MaskPtr& layer = project.*step_.layer;
        const bool first = change_.after != nullptr;
        if (first) {
            layer = std::exchange(change_.after, nullptr);
        } else {
            auto mask =
                layer ? std::make_shared<Mask>(*layer) : std::make_shared<Mask>(project.mask->extent());
            flip(*mask, change_.flips);
            layer = std::move(mask);
            // A step that is undone out of sight would look like no step at all.
            project.recipe.axis = axis_;
            project.recipe.slice = slice_;
            document_.moveCursorToSlice();
        }
        if (step_.layer == &Project::sourceArea && countMissing(*layer) == 0)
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
    SwapCommand(Document& document, const QString& name, Project other)
        : QUndoCommand(name), document_(document), other_(std::move(other)),
          swapsDamage_(other_.recipe.damage != document.recipe().damage),
          swapsDenoise_(other_.recipe.denoise != document.recipe().denoise) {
        other_.pinned.clear();
        other_.volume.reset();
    }

    void undo() override { redo(); }

    void redo() override {
        Project& project = document_.project_;
        std::swap(project.source, other_.source);
        std::swap(project.reference, other_.reference);
        std::swap(project.mask, other_.mask);
        std::swap(project.frameMasks, other_.frameMasks);
        if (const RunRecordPtr run = project.volume;
            run && run->series && run->inputs.frame != project.source.options.frame)
            project.volume = std::make_shared<const RunRecord>(run->ofFrame(project.source.options.frame));
        if (swapsDamage_)
            std::swap(project.recipe.damage, other_.recipe.damage);
        if (swapsDenoise_)
            std::swap(project.recipe.denoise, other_.recipe.denoise);
        document_.commit(project.source.image == other_.source.image ? Change::Inputs : Change::Source);
    }

private:
    Document& document_;
    Project other_;
    bool swapsDamage_;
    bool swapsDenoise_;
};

void Document::open(Project project, const QString& projectPath) {
    history_.clear();
    history_.setUndoLimit(200);
    project_ = std::move(project);
    moveCursorToSlice();
    projectPath_ = projectPath;
    projectStamp_ = stampOf(projectPath);
    maskPath_.clear();
    modified_ = false;
    ++revision_;
    emit changed(Change::Opened);
    emit statusChanged();
}

void Document::setRecipe(const Recipe& recipe) {
    if (isEmpty())
        return;
    Recipe before = project_.recipe;
    project_.recipe = fitted(recipe, *project_.source.image, project_.view.cursor);
    moveCursorToSlice();
    if (project_.recipe == before)
        return;
    before.axis = project_.recipe.axis;
    before.slice = project_.recipe.slice;
    if (project_.recipe == before)
        emit changed(Change::Slice);
    else if (isOnlyTrying())
        emit changed(Change::Settings);
    else
        commit(Change::Settings);
}

void Document::editRecipe(const std::function<void(Recipe&)>& edit) {
    Recipe recipe = project_.recipe;
    edit(recipe);
    setRecipe(recipe);
}

void Document::setPinned(PinnedRuns runs, bool byUser) {
    project_.pinned = std::move(runs);
    if (byUser || !isOnlyTrying())
        markModified();
}

void Document::setSaving(const Saving& saving) {
    project_.saving = saving;
    markModified();
}

void Document::moveCursorToSlice() {
    if (project_.isVolume())
        project_.view.cursor[static_cast<int>(recipe().axis)] = *recipe().slice;
}

void Document::setCursor(Voxel cursor) {
    cursor = boxOf(project_.source.image->extent()).nearest(cursor);
    if (std::exchange(project_.view.cursor, cursor) == cursor)
        return;
    editRecipe([](Recipe& recipe) { recipe.slice.reset(); });
    emit viewChanged();
}

void Document::setThreePlanes(bool shown) {
    project_.view.threePlanes = shown;
    emit viewChanged();
}

/// It took long to make, so closing should ask first.
void Document::setVolume(RunRecordPtr volume) {
    project_.volume = std::move(volume);
    markModified();
}

bool Document::apply(const MaskStep& step, MaskChange change) {
    if (change.flips.empty())
        return false;
    history_.push(new MaskCommand(*this, step, std::move(change)));
    return true;
}

bool Document::editMask(const QString& name, const MaskEdit& edit) {
    return apply({name}, changeOf(project_.mask, *project_.source.image, edit));
}

void Document::importMask(Mask mask, const QString& path, bool isWholeFile) {
    const QString name = tr("Import Mask");
    const Extent& whole = project_.mask->extent();
    const Extent slice = sliceOf(project_.mask, *project_.source.image, project_.sliceOnView())->extent();
    const auto take = [&](Mask& target, const Image&) { target = mask; };
    if (mask.extent() == whole) {
        editMask(name, take);
        maskPath_ = isWholeFile ? path : QString();
        maskStamp_ = stampOf(path);
        maskInFile_ = project_.mask;
    } else if (mask.extent() == slice) {
        editMask(name, slicewise(take, project_.sliceOnView(), true));
    } else {
        throw Error(path.toStdString() + ": the mask is " + toString(mask.extent()) + " but the image is " +
                    toString(whole) + (whole == slice ? "" : " and the slice on view is " + toString(slice)));
    }
}

void Document::setReference(Source reference) {
    if (const ImagePtr& clean = reference.image) {
        const Image& image = *project_.source.image;
        const std::string name = reference.path.toStdString();
        if (clean->extent() != image.extent())
            throw Error(name + ": the reference is " + toString(clean->extent()) + " but the image is " +
                        toString(image.extent()));
        if (clean->channels() < image.channels() && !recipe().gray)
            throw Error(name + ": the reference is gray but the image is in colour; turn on Convert to gray");
    }
    const QString name = reference.image ? tr("Load Reference") : tr("Remove Reference");
    Project next = project_;
    next.reference = std::move(reference);
    history_.push(new SwapCommand(*this, name, std::move(next)));
}

void Document::setFrame(Source source) {
    if (source.image->extent() != project_.mask->extent())
        throw Error(source.path.toStdString() + " has changed size since it was opened");
    Project next = project_;
    next.mask = project_.maskOfFrame(source.options.frame);
    if (!next.frameMasks.empty())
        next.frameMasks[project_.source.options.frame] = project_.mask;
    next.source = std::move(source);
    history_.push(new SwapCommand(*this, tr("Change Frame"), std::move(next)));
}

void Document::setFrameMasks(const QString& name, std::vector<MaskPtr> masks) {
    Project next = project_;
    if (!masks.empty())
        next.mask = masks.at(project_.source.options.frame);
    next.frameMasks = std::move(masks);
    history_.push(new SwapCommand(*this, name, std::move(next)));
}

QString Document::maskPath() const {
    return maskInFile_.lock() == project_.mask && stampOf(maskPath_) == maskStamp_ ? maskPath_ : QString();
}

void Document::importSourceArea(const Mask& area, const QString& path) {
    if (area.extent() != project_.mask->extent())
        throw Error(path.toStdString() + ": the source area is " + toString(area.extent()) +
                    " but the image is " + toString(project_.mask->extent()));
    const MaskPtr before =
        project_.sourceArea ? project_.sourceArea : std::make_shared<const Mask>(area.extent());
    apply({tr("Import Source Area"), &Project::sourceArea},
          changeOf(before, *project_.source.image, [&](Mask& target, const Image&) { target = area; }));
}

void Document::detachFrom(const QString& path) {
    const QFileInfo file(path);
    for (Source* source : {&project_.source, &project_.reference})
        source->inMemory = source->inMemory || (source->image && QFileInfo(source->path) == file);
    if (QFileInfo(maskPath_) == file)
        maskPath_.clear();
}

void Document::keep(const ImagePtr& result) {
    const Image& image = *project_.source.image;
    Project next = project_;
    next.source.inMemory = true;
    if (result->extent() == image.extent()) {
        next.source.image = result;
        next.mask = std::make_shared<const Mask>(image.extent());
        next.recipe.denoise = {};
    } else {
        auto volume = std::make_shared<Image>(result->channels() < image.channels() ? toGray(image) : image);
        auto mask = std::make_shared<Mask>(*project_.mask);
        insertSlice(*volume, recipe().axis, *recipe().slice, *result);
        insertSlice(*mask, image, recipe().axis, *recipe().slice, Mask(result->extent()));
        next.source.image = std::move(volume);
        next.mask = std::move(mask);
    }
    if (recipe().damage && !next.reference.image) {
        next.reference = project_.source;
        if (const auto rank = recipe().damage->cutToRank) {
            const Recipe cut{.damage = Damage{.pattern = Pattern::None, .cutToRank = rank},
                             .axis = recipe().axis};
            next.reference.image = prepare({project_.source.image}, cut).reference;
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

void Document::followRewrite(const QString& projectPath, const FileStamp& before) {
    if (isSameFile(projectPath, projectPath_) && before == projectStamp_)
        projectStamp_ = stampOf(projectPath);
}

void Document::markModified() {
    modified_ = true;
    ++revision_;
    emit statusChanged();
}

void Document::markSaved(const QString& projectPath, unsigned revision) {
    projectPath_ = projectPath;
    projectStamp_ = stampOf(projectPath);
    modified_ = revision != revision_;
    emit statusChanged();
}

} // namespace lacuna::ui
