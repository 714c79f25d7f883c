#include "ui/model/document/proposal.h"

#include <lacuna/detection/smart_brush.h>
#include <lacuna/detection/survey.h>

#include <cmath>

namespace lacuna::ui {
namespace {

using detection::Mark;

/// Stepping goes along this many bands of the picture, so that it does not jump from side to side.
constexpr int readingBands = 8;

double distanceTo(const Mark& mark, Point point) {
    double least = INFINITY;
    for (const auto& [first, length] : mark.runs)
        least = std::min(least, std::hypot(std::clamp(point.x, first.x, first.x + length - 1) - point.x,
                                           first.y - point.y));
    return least;
}

} // namespace

Proposal::Proposal(Document& document) : document_(document) {
    connect(&document, &Document::changed, this, &Proposal::follow);
    connect(&jobs_, &JobQueue::failed, this, [this](const QString& reason) {
        close();
        emit failed(reason);
    });
}

void Proposal::follow(Document::Change change) {
    if (change == Document::Change::Opened)
        search_ = {};
    if (change != Document::Change::Inputs && change != Document::Change::Settings)
        close();
    // Undo goes to the slice that its step was made on.
    if (document_.project().sliceOnView() != slice_)
        close();
}

void Proposal::start() {
    close();
    const Project& project = document_.project();
    extent_ = sliceOf(project.mask, *project.source.image, project.sliceOnView())->extent();
    slice_ = project.sliceOnView();
    state_ = State::Searching;
    Recipe recipe = project.recipe;
    recipe.findDamage.reset();
    progress_ = 0;
    jobs_.run([this, inputs = Inputs{project.source.image, project.mask}, recipe](const JobQueue::Job& job) {
        const Scene scene = prepare(inputs, recipe);
        const auto report = [&](double share) {
            job.deliver([this, share] {
                progress_ = share;
                emit changed();
            });
        };
        const auto found = std::make_shared<detection::Survey>(
            detection::survey(*scene.damaged, scene.missing.get(), report, job.stop));
        std::ranges::stable_sort(found->marks, {}, [&](const Mark& mark) {
            const int band = mark.anchor.y * readingBands / scene.damaged->height();
            return std::pair(band, band % 2 == 0 ? mark.anchor.x : -mark.anchor.x);
        });
        job.deliver([this, scene, found] {
            scene_ = scene;
            note_ = found->note;
            marks_ = std::move(found->marks);
            choices_.assign(marks_.size(), Choice::Open);
            state_ = State::Open;
            select();
        });
    });
    emit changed();
}

void Proposal::close() {
    if (std::exchange(state_, State::Closed) == State::Closed)
        return;
    jobs_.cancel();
    limit_.clear();
    items_.clear();
    undoable_.clear();
    redoable_.clear();
    current_.reset();
    marks_.clear();
    scene_ = {};
    mask_.reset();
    emit changed();
}

void Proposal::setSearch(const DamageSearch& search) {
    search_ = search;
    select();
}

void Proposal::setLimit(const QPolygonF& limit) {
    limit_ = limit;
    select();
}

bool Proposal::isWithinLimit(std::size_t number) const {
    const auto holds = [&](const detection::Run& run) {
        return limit_.containsPoint(QPointF(run.first.x + run.length / 2.0, run.first.y + 0.5),
                                    Qt::WindingFill);
    };
    return limit_.isEmpty() || std::ranges::any_of(marks_[number].runs, holds);
}

bool Proposal::isTaken(std::size_t number) const {
    return choices_[number] == Choice::Open ? detection::takes(search_, extent_, marks_[number])
                                            : choices_[number] == Choice::Kept;
}

void Proposal::select() {
    if (state_ == State::Open) {
        auto mask = std::make_shared<Mask>(extent_);
        items_.clear();
        for (std::size_t number = 0; number < marks_.size(); ++number) {
            const bool taken = isTaken(number);
            if ((!taken && choices_[number] != Choice::Dropped) || !isWithinLimit(number))
                continue;
            items_.push_back({&marks_[number], taken});
            if (taken)
                paint(*mask, marks_[number]);
        }
        if (!limit_.isEmpty()) {
            Mask inside(extent_);
            paintPolygon(inside, limit_, true);
            std::ranges::transform(mask->values(), inside.values(), mask->values().begin(), std::bit_and());
        }
        mask_ = std::move(mask);
    }
    emit changed();
}

std::size_t Proposal::takenCount() const {
    return std::ranges::count(items_, true, &Item::taken);
}

void Proposal::toggle(std::size_t number) {
    redoable_ = {{number, isTaken(number) ? Choice::Dropped : Choice::Kept}};
    redo();
}

void Proposal::replay(Steps& from, Steps& to) {
    const auto [number, choice] = from.back();
    from.pop_back();
    to.emplace_back(number, std::exchange(choices_[number], choice));
    current_ = number;
    select();
}

std::optional<std::size_t> Proposal::markAt(Point point, double reach) const {
    // What shows comes first. Of the rest, the likeliest is meant.
    std::optional<std::size_t> best;
    std::pair<bool, double> bestRank;
    const int margin = static_cast<int>(std::ceil(reach));
    for (std::size_t number = 0; number < marks_.size(); ++number) {
        const Mark& mark = marks_[number];
        if (!mark.bounds.grown({margin, margin, 0}).holds({point.x, point.y, 0}) || !isWithinLimit(number))
            continue;
        const double distance = distanceTo(mark, point);
        const std::pair rank(shows(number), shows(number) ? -distance : static_cast<double>(mark.odds));
        if (distance <= reach && (!best || rank > bestRank)) {
            best = number;
            bestRank = rank;
        }
    }
    return best;
}

Proposal::Click Proposal::toggleAt(Point point, double reach) {
    std::optional<std::size_t> number = markAt(point, reach);
    if (!number && !limit_.isEmpty() &&
        !limit_.containsPoint(QPointF(point.x + 0.5, point.y + 0.5), Qt::WindingFill))
        return Click::OutsideLimit;
    if (!number && (*scene_.missing)(point.x, point.y) != 0)
        return Click::Masked;
    if (!number || !shows(*number)) {
        // Of faint damage, the network may have seen only a piece.
        std::optional<Mark> mark = detection::markAround(*scene_.damaged, point, reach);
        if (mark && (!number || mark->bounds.count() > marks_[*number].bounds.count())) {
            number = marks_.size();
            marks_.push_back(std::move(*mark));
            choices_.push_back(Choice::Open);
        }
    }
    if (!number)
        return Click::NothingThere;
    toggle(*number);
    return Click::Taken;
}

void Proposal::step(int direction) {
    if (items_.empty())
        return;
    auto next = direction > 0 ? items_.begin() : items_.end();
    if (current_)
        next =
            std::ranges::lower_bound(items_, &marks_[*current_] + (direction > 0 ? 1 : 0), {}, &Item::mark);
    const std::ptrdiff_t count = std::ssize(items_);
    current_ = items_[(next - items_.begin() + (direction > 0 ? 0 : count - 1)) % count].mark - marks_.data();
    emit changed();
}

std::optional<Proposal::Item> Proposal::current() const {
    if (!current_)
        return std::nullopt;
    const auto found = std::ranges::find(items_, &marks_[*current_], &Item::mark);
    return found != items_.end() ? std::optional(*found) : std::nullopt;
}

void Proposal::toggleCurrent() {
    if (current())
        toggle(*current_);
}

} // namespace lacuna::ui
