#include "ui/model/document/mask_editor.h"

namespace lacuna::ui {
namespace {

/// Any edit of this many pixels is over within a frame or two.
constexpr std::size_t quickPixels = 1 << 20;

} // namespace

MaskEditor::MaskEditor(Document& document) : document_(document) {
    connect(&document, &Document::changed, this, [this](Document::Change change) {
        if (change == Document::Change::Opened || change == Document::Change::Source)
            abandon();
    });
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        abandon();
        emit failed(reason);
    });
}

void MaskEditor::submit(Edit edit) {
    // A slider gives many versions of one step, and only the last matters.
    if (std::ssize(queue_) > (running_ ? 1 : 0) && edit.step.series != 0 &&
        queue_.back().step.series == edit.step.series)
        queue_.pop_back();
    latestSeries_ = edit.step.series;
    queue_.push_back(std::move(edit));
    advance();
}

void MaskEditor::advance() {
    while (!running_ && !queue_.empty()) {
        const Project& project = document_.project();
        const MaskPtr before = project.*queue_.front().step.layer;
        const auto compute = [before, image = project.source.image, change = queue_.front().change] {
            return changeOf(before, *image, change);
        };
        running_ = true;
        if (!queue_.front().heavy || project.mask->size() <= quickPixels) {
            try {
                finish(compute());
            } catch (...) {
                abandon();
                throw;
            }
            continue;
        }
        jobs_.run([this, before, compute](const JobQueue::Job& job) {
            job.deliver([this, before, change = compute()] {
                // If a step was undone meanwhile, the edit is made again.
                if (document_.project().*queue_.front().step.layer == before)
                    finish(change);
                running_ = false;
                advance();
                emit busyChanged();
            });
        });
        emit busyChanged();
    }
}

void MaskEditor::finish(MaskChange change) {
    const Edit edit = std::move(queue_.front());
    queue_.pop_front();
    if (!document_.apply(edit.step, std::move(change)) && !edit.idleNote.isEmpty())
        emit noted(edit.idleNote);
    running_ = false;
}

void MaskEditor::abandon() {
    running_ = false;
    if (queue_.empty())
        return;
    jobs_.cancel();
    queue_.clear();
    emit busyChanged();
}

} // namespace lacuna::ui
