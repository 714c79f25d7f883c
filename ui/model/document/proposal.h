#pragma once

#include "ui/model/document/document.h"
#include "ui/model/running/job_queue.h"

#include <lacuna/detection/damage_search.h>
#include <lacuna/detection/marks.h>

#include <QPolygonF>

namespace lacuna::ui {

/// The damage that was found in the picture or the slice on view, while the user reviews it. The search
/// decides which marks are taken, unless the user has decided on one.
class Proposal : public QObject {
    Q_OBJECT

public:
    enum class State { Closed, Searching, Open };
    enum class Click { Taken, OutsideLimit, Masked, NothingThere };
    /// A mark that is taken, or that the user has dropped.
    struct Item {
        const detection::Mark* mark = nullptr;
        bool taken = false;
    };

    explicit Proposal(Document& document);

    void start();
    void close();
    State state() const { return state_; }

    const DamageSearch& search() const { return search_; }
    void setSearch(const DamageSearch& search);
    /// Of the picture that was searched.
    const Extent& extent() const { return extent_; }
    /// The share of the search that is done.
    double progress() const { return progress_; }
    /// See detection::Survey::note.
    const std::string& note() const { return note_; }
    /// Nothing outside the polygon is taken. An empty one is no limit.
    void setLimit(const QPolygonF& limit);
    const QPolygonF& limit() const { return limit_; }

    /// In reading order.
    const std::vector<Item>& items() const { return items_; }
    std::size_t takenCount() const;
    /// The marks that are taken. Null unless the proposal is open.
    const MaskPtr& mask() const { return mask_; }

    /// Drops or keeps the mark within `reach` pixels of a point, even one that the search passed over. If
    /// there is none, what stands out there becomes one. The proposal must be open.
    Click toggleAt(Point point, double reach);
    /// Goes on by one item, or back, and round at the ends.
    void step(int direction);
    std::optional<Item> current() const;
    void toggleCurrent();
    /// Whether the user has dropped or added marks, which closing would forget.
    bool hasChoices() const { return !undoable_.empty(); }
    bool canRedo() const { return !redoable_.empty(); }
    /// Takes the latest of those choices back, or makes it again.
    void undo() { replay(undoable_, redoable_); }
    void redo() { replay(redoable_, undoable_); }

signals:
    void changed();
    void failed(const QString& reason);

private:
    enum class Choice : std::uint8_t { Open, Kept, Dropped };
    /// A mark's number, and the choice to give it.
    using Steps = std::vector<std::pair<std::size_t, Choice>>;

    void follow(Document::Change change);
    bool isWithinLimit(std::size_t number) const;
    bool isTaken(std::size_t number) const;
    bool shows(std::size_t number) const { return isTaken(number) || choices_[number] == Choice::Dropped; }
    std::optional<std::size_t> markAt(Point point, double reach) const;
    void toggle(std::size_t number);
    void replay(Steps& from, Steps& to);
    void select();

    Document& document_;
    State state_ = State::Closed;
    DamageSearch search_;
    QPolygonF limit_;
    Extent extent_;
    SlicePlace slice_;
    double progress_ = 0;
    Scene scene_;
    std::string note_;
    std::vector<detection::Mark> marks_;
    std::vector<Choice> choices_;
    Steps undoable_;
    Steps redoable_;
    std::optional<std::size_t> current_;
    std::vector<Item> items_;
    MaskPtr mask_;
    JobQueue jobs_{2};
};

} // namespace lacuna::ui
