package lowdim.internal.ml.storage;

import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.slf4j.LoggerFactory;

/**
 * Files and folders that are replaced together or not at all. Each is first written as a draft
 * under another name. {@link #commit} then writes a journal, and moves all the old ones aside
 * before any new one takes its place. So even a run that is killed never leaves old and new side by
 * side, and {@link Recovery} can finish its work.
 */
public final class Replacement implements AutoCloseable {
  private record Change(FileSystem system, Path target, Path scratch, boolean hasDraft) {}

  private record Move(FileSystem system, Path from, Path to) {}

  /** It has a letter, so that no name of a user's that ends in a date looks like one of these. */
  private final String mark = "a" + UUID.randomUUID().toString().substring(0, 7);

  private final List<Change> changes = new ArrayList<>();
  private final List<Runnable> checks = new ArrayList<>();
  private final List<Runnable> directWrites = new ArrayList<>();
  private final List<Runnable> afterwards = new ArrayList<>();
  private final List<Runnable> cleanUps = new ArrayList<>();
  private final Thread sweeper = new Thread(this::sweep);
  private int scratches;

  public Replacement() {
    Runtime.getRuntime().addShutdownHook(sweeper);
  }

  /** Makes the names of drafts differ from those of other runs. */
  public String mark() {
    return mark;
  }

  /** The path, which does not exist yet, at which to write what replaces the target. */
  public Path draft(FileSystem system, Path target) throws IOException {
    return new Path(add(system, target, true), Swap.DRAFT);
  }

  /** Gives up a draft for a new one at another path. Its files can be moved there until the end. */
  public synchronized Path redraft(Path draft) throws IOException {
    int at = changes.stream().map(Change::scratch).toList().indexOf(draft.getParent());
    Path again = draft(changes.get(at).system, changes.get(at).target);
    changes.set(at, changes.remove(changes.size() - 1));
    return again;
  }

  /** Removes a file that belongs to the old set and has no successor. */
  public void remove(FileSystem system, Path target) throws IOException {
    add(system, target, false);
  }

  private synchronized Path add(FileSystem system, Path target, boolean hasDraft)
      throws IOException {
    Path scratch = scratch(system, target);
    changes.add(new Change(system, target, scratch, hasDraft));
    return scratch;
  }

  /** A new folder beside the target, which is deleted in the end. */
  public synchronized Path scratch(FileSystem system, Path target) throws IOException {
    // The folder is hidden, so that no reader of the parent folder picks up the draft.
    Path scratch = new Path(target.getParent(), Swap.SCRATCH + mark + scratches++ + ".tmp");
    cleanUp(() -> discard(system, scratch));
    if (!system.mkdirs(scratch)) {
      throw new IOException("its folder cannot be written to");
    }
    return scratch;
  }

  /** A last look, once all drafts are whole, that may still refuse by throwing. */
  public void check(Runnable check) {
    checks.add(check);
  }

  /**
   * A write that commits by itself, as a table's does. It cannot be undone, so it waits until all
   * drafts are whole, and no file changes if it fails.
   */
  public void writeDirectly(Runnable write) {
    directWrites.add(write);
  }

  /** What to do, or say, once the new set is in place. */
  public void afterwards(Runnable action) {
    afterwards.add(action);
  }

  /** What to do in the end, whether or not the new set is in place. */
  public synchronized void cleanUp(Runnable action) {
    cleanUps.add(action);
  }

  public void commit() {
    checks.forEach(Runnable::run);
    directWrites.forEach(Runnable::run);
    swapAll();
    afterwards.forEach(Runnable::run);
  }

  /** Deletes the drafts that are left. */
  @Override
  public void close() {
    sweep();
    try {
      Runtime.getRuntime().removeShutdownHook(sweeper);
    } catch (IllegalStateException shuttingDown) {
      // The hook runs anyway, and finds nothing to do.
    }
  }

  /** Hadoop's rename will not replace, and moves into a folder that exists: so the old go first. */
  private synchronized void swapAll() {
    if (changes.isEmpty()) {
      return;
    }
    Deque<Move> done = new ArrayDeque<>();
    Change first = changes.get(0);
    Change current = first;
    try {
      writeJournal();
      for (Change change : changes) {
        current = change;
        if (change.system.exists(change.target)) {
          move(new Move(change.system, change.target, aside(change)), done);
        }
      }
      move(
          new Move(
              first.system,
              new Path(first.scratch, Swap.JOURNAL),
              new Path(first.scratch, Swap.LATER_JOURNAL)),
          done);
      // The first is the main output. It comes last, so that all is there once it is.
      for (int i = changes.size() - 1; i >= 0; i--) {
        current = changes.get(i);
        if (current.hasDraft) {
          move(
              new Move(current.system, new Path(current.scratch, Swap.DRAFT), current.target),
              done);
        }
      }
    } catch (IOException | RuntimeException e) {
      throw FileSystems.unwritable(
          current.target.toString(), new IOException(e.getMessage() + undo(done), e));
    }
    changes.forEach(change -> discard(change.system, aside(change)));
  }

  private Path aside(Change change) {
    return Storage.suffixed(change.target, Swap.ASIDE + mark);
  }

  /** Each folder gets a copy, so that a later run finds it from any of the paths. */
  private void writeJournal() throws IOException {
    List<Swap> swaps = new ArrayList<>();
    for (Change change : changes) {
      swaps.add(
          new Swap(
              change.target.toString(),
              aside(change).toString(),
              change.scratch.toString(),
              Manifest.of(change.system, change.target),
              change.hasDraft
                  ? Manifest.of(change.system, new Path(change.scratch, Swap.DRAFT))
                  : null));
    }
    for (Change change : changes) {
      try (OutputStream out = change.system.create(new Path(change.scratch, Swap.JOURNAL))) {
        out.write(Swap.JSON.writeValueAsBytes(swaps));
      }
    }
  }

  private static void move(Move move, Deque<Move> done) throws IOException {
    Swap.rename(move.system, move.from, move.to);
    done.push(move);
  }

  /** Takes the moves back, and says where the old ones are if that fails. */
  private String undo(Deque<Move> done) {
    try {
      for (; !done.isEmpty(); done.pop()) {
        Move move = done.element();
        if (move.system.exists(move.from)) {
          throw new IOException(move.from + " is taken");
        }
        Swap.rename(move.system, move.to, move.from);
      }
      return "";
    } catch (IOException | RuntimeException e) { // The caller reports the first failure.
      return done.stream()
          .filter(move -> changes.stream().anyMatch(change -> aside(change).equals(move.to)))
          .map(move -> "; the old one is at " + Storage.shown(move.to))
          .collect(Collectors.joining());
    }
  }

  private synchronized void sweep() {
    cleanUps.forEach(Runnable::run);
    cleanUps.clear();
  }

  private static void discard(FileSystem system, Path path) {
    try {
      system.delete(path, true);
    } catch (IOException
        | RuntimeException e) { // A leftover must not mask the outcome of the write.
      LoggerFactory.getLogger(Replacement.class)
          .warn("{} is left over and can be deleted ({}).", Storage.shown(path), e.getMessage());
    }
  }
}
