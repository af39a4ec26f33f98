package lowdim.internal.io.fs;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.UUID;
import java.util.stream.Collectors;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.slf4j.LoggerFactory;

/**
 * Files, folders and tables that are replaced together or not at all. Each is first written as a
 * draft under another name. {@link #commit} then moves all the old ones aside before any new one
 * takes its place, so even a run that is killed never leaves old and new side by side.
 */
public final class Replacement implements AutoCloseable {
  /** Where the names of a change live: a file system or a catalog. */
  public interface Store {
    boolean exists(String name) throws IOException;

    void rename(String from, String to) throws IOException;

    /** Does nothing if there is no such name. */
    void delete(String name) throws IOException;
  }

  /**
   * @param draft null if nothing takes the place of the target
   * @param scratch what to delete in the end, whatever became of the draft
   */
  private record Change(Store store, String target, String aside, String draft, String scratch) {}

  private record Move(Store store, String from, String to) {}

  private final String mark = UUID.randomUUID().toString().substring(0, 8);
  private final List<Change> changes = new ArrayList<>();
  private final List<Runnable> checks = new ArrayList<>();
  private final List<Runnable> directWrites = new ArrayList<>();
  private final List<Runnable> afterwards = new ArrayList<>();
  private final Thread sweeper = new Thread(this::sweep);

  public Replacement() {
    Runtime.getRuntime().addShutdownHook(sweeper);
  }

  /** Makes the names of drafts differ from those of other runs. */
  public String mark() {
    return mark;
  }

  /** The path, which does not exist yet, at which to write what replaces the target. */
  public synchronized Path draft(FileSystem system, Path target) throws IOException {
    // The draft lies in a hidden folder, so that no reader of the parent folder picks it up.
    Path scratch = new Path(target.getParent(), ".lowdim-" + mark + changes.size() + ".tmp");
    Path draft = new Path(scratch, "draft");
    changes.add(
        new Change(
            new OnFiles(system),
            target.toString(),
            target + ".old-" + mark,
            draft.toString(),
            scratch.toString()));
    if (!system.mkdirs(scratch)) {
      throw new IOException("its folder cannot be written to");
    }
    return draft;
  }

  /** Removes a file that belongs to the old set and has no successor. */
  public void remove(FileSystem system, Path target) {
    swap(new OnFiles(system), target.toString(), target + ".old-" + mark, null);
  }

  /** Replaces the target by a draft that the caller writes, or removes it if the draft is null. */
  public synchronized void swap(Store store, String target, String aside, String draft) {
    changes.add(new Change(store, target, aside, draft, draft));
  }

  /** A last look, once all drafts are whole, that may still refuse by throwing. */
  public void check(Runnable check) {
    checks.add(check);
  }

  /**
   * A write that commits by itself, as Delta's does. It cannot be undone, so it waits until all
   * drafts are whole, and nothing else changes if it fails.
   */
  public void writeDirectly(Runnable write) {
    directWrites.add(write);
  }

  /** What to do, or say, once the new set is in place. */
  public void afterwards(Runnable action) {
    afterwards.add(action);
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
    Deque<Move> done = new ArrayDeque<>();
    Change current = null;
    try {
      for (Change change : changes) {
        current = change;
        if (change.store.exists(change.target)) {
          move(new Move(change.store, change.target, change.aside), done);
        }
      }
      // The first is the main output. It comes last, so that all is there once it is.
      for (int i = changes.size() - 1; i >= 0; i--) {
        current = changes.get(i);
        if (current.draft != null) {
          move(new Move(current.store, current.draft, current.target), done);
        }
      }
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      throw FileSystems.unwritable(current.target, new IOException(e.getMessage() + undo(done), e));
    }
    changes.forEach(change -> discard(change.store, change.aside));
  }

  private static void move(Move move, Deque<Move> done) throws IOException {
    move.store.rename(move.from, move.to);
    done.push(move);
  }

  /** Takes the moves back, and says where the old ones are if that fails. */
  private String undo(Deque<Move> done) {
    try {
      for (; !done.isEmpty(); done.pop()) {
        Move move = done.element();
        if (move.store.exists(move.from)) {
          throw new IOException(move.from + " is taken");
        }
        move.store.rename(move.to, move.from);
      }
      return "";
    } catch (Exception e) { // The caller reports the first failure.
      return done.stream()
          .filter(move -> changes.stream().anyMatch(change -> change.aside.equals(move.to)))
          .map(move -> "; the old one is at " + FileSystems.shown(move.to))
          .collect(Collectors.joining());
    }
  }

  private synchronized void sweep() {
    changes.stream()
        .filter(change -> change.scratch != null)
        .forEach(change -> discard(change.store, change.scratch));
  }

  private static void discard(Store store, String name) {
    try {
      store.delete(name);
    } catch (Exception e) { // A leftover must not mask the outcome of the write.
      LoggerFactory.getLogger(Replacement.class)
          .warn(
              "{} is left over and can be deleted ({}).", FileSystems.shown(name), e.getMessage());
    }
  }

  private record OnFiles(FileSystem system) implements Store {
    @Override
    public boolean exists(String name) throws IOException {
      return system.exists(new Path(name));
    }

    @Override
    public void rename(String from, String to) throws IOException {
      Path target = new Path(to);
      // A checksum that another Hadoop program left for the old file would condemn the new one.
      if (system instanceof RawLocalFileSystem) {
        delete(target.getParent() + "/." + target.getName() + ".crc");
      }
      if (!system.rename(new Path(from), target)) {
        throw new IOException("renaming " + FileSystems.shown(from) + " failed");
      }
    }

    @Override
    public void delete(String name) throws IOException {
      system.delete(new Path(name), true);
    }
  }
}
