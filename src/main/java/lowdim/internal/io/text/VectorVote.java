package lowdim.internal.io.text;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.Optional;
import java.util.regex.Pattern;
import lowdim.internal.io.scan.BadValue;
import lowdim.internal.io.scan.ColumnFacts;
import lowdim.internal.io.scan.ColumnKind;
import lowdim.internal.io.scan.FieldPath;
import lowdim.internal.io.scan.Majority;
import lowdim.internal.io.scan.Names;

/** Tells from its first values whether a column holds vectors, in whichever format it lies. */
public final class VectorVote implements Serializable {
  private static final long serialVersionUID = 1L;

  /** More values change no verdict, and reading text takes time. */
  public static final int VOTERS = 100;

  private static final Pattern TELEPHONE = Pattern.compile("(\\+|[\\d ]*?(?<!\\d)0)\\d[\\d ]*+");

  private static final Pattern NOTHING =
      Pattern.compile("(?i)|\\[ *+\\]|\\{\\}|na|nan|null|none|\\\\n");

  private final boolean named;
  private final ArrayList<Integer> sizes = new ArrayList<>();
  private int plain;
  private int lookalikes;
  private int others;
  private Lookalike example;
  private boolean several;

  public VectorVote(String name) {
    named = ColumnFacts.isVectorName(name);
  }

  public boolean isOpen() {
    return votes() < VOTERS;
  }

  /**
   * Adds a vector that can be read.
   *
   * @param wrapped whether it lies in text or deeper than a column of lists has it
   */
  public void addVector(int size, boolean wrapped) {
    sizes.add(size);
    plain += wrapped ? 0 : 1;
  }

  public void add(Lookalike lookalike) {
    lookalikes++;
    example = example == null ? lookalike : example;
  }

  /** One such row is enough, since no rule could say which of its vectors is meant. */
  public void addSeveral(Lookalike lookalike) {
    add(lookalike);
    example = several ? example : lookalike;
    several = true;
  }

  public void addOther() {
    others++;
  }

  public void addText(String value) {
    String text = Names.trim(value);
    if (!VectorText.isVector(text)
        || (!named && text.length() < 40 && TELEPHONE.matcher(text).matches())) {
      addUnread(text);
      return;
    }
    int size = VectorText.size(text);
    try {
      addVector(VectorText.parse("the first one", text, size).size(), true);
    } catch (BadValue fault) {
      add(
          new Lookalike(
              size, "holds vectors that cannot be read: " + fault.withRemedy("Save them again")));
    }
  }

  /** Adds text that is known to be no vector that can be read. */
  public void addUnread(String text) {
    if (!NOTHING.matcher(text).matches()) {
      Lookalike.in(text, named).ifPresentOrElse(this::add, this::addOther);
    }
  }

  public void merge(VectorVote later) {
    sizes.addAll(later.sizes);
    plain += later.plain;
    lookalikes += later.lookalikes;
    others += later.others;
    example = example == null || (later.several && !several) ? later.example : example;
    several |= later.several;
  }

  /** Empty if it neither holds vectors nor looks so. */
  public Optional<ColumnFacts> verdict(FieldPath path) {
    if (votes() == 0 && named) {
      return Optional.of(
          new ColumnFacts(
              path,
              ColumnKind.LOOKALIKE,
              0,
              "has a vector's name, but is empty in the rows that were looked at. Remove the rows that lack a vector"));
    }
    // Where calls to a model failed, most rows may hold an error in place of the vector.
    boolean manyLong =
        4 * sizes.stream().filter(size -> size >= VectorText.FEWEST_WITHOUT_BRACKETS).count()
            >= votes();
    if (votes() == others || (!named && !manyLong && 2 * others > votes())) {
      return Optional.empty();
    }
    if (sizes.isEmpty() || several) {
      return Optional.of(
          new ColumnFacts(path, ColumnKind.LOOKALIKE, example.size(), example.fault()));
    }
    ColumnKind kind = 2 * plain >= sizes.size() ? ColumnKind.VECTOR : ColumnKind.WRAPPED_VECTOR;
    return Optional.of(
        new ColumnFacts(path, kind, Majority.of(sizes.stream().mapToInt(Integer::intValue)), null));
  }

  public int votes() {
    return sizes.size() + lookalikes + others;
  }
}
