package lowdim.internal.io.output;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import lowdim.internal.BadInputException;
import lowdim.internal.core.Phrases;
import lowdim.internal.ml.storage.FileSystems;
import lowdim.internal.ml.storage.Replacement;
import lowdim.internal.ml.storage.Storage;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/**
 * An output path that has been checked as safe to write: it overlaps no input, and is not a folder
 * with files that lowdim did not write.
 */
public final class Destination {
  /** Writes a file or a folder at a path that does not exist yet. */
  public interface Content {
    void writeTo(Draft draft) throws IOException;
  }

  /** The temporary place of a destination's content. */
  public static final class Draft {
    final Storage storage;
    final Path target;
    private final Replacement replacement;
    Path path;

    private Draft(Storage storage, Replacement replacement, Path target) throws IOException {
      this.storage = storage;
      this.replacement = replacement;
      this.target = target;
      path = replacement.draft(storage.fileSystem(target), target);
    }

    /** Moves on to a new path, which does not exist yet. Nothing at the old one is committed. */
    public void startAgain() throws IOException {
      path = replacement.redraft(path);
    }

    /** For Spark's writers. */
    public String path() {
      return path.toString();
    }

    /** A folder beside the draft, which does not exist yet and is deleted in the end. */
    public Path scratch() {
      return new Path(path.getParent(), "scratch");
    }

    /** Makes the draft one file. */
    public OutputStream create() throws IOException {
      return storage.fileSystem(path).create(path, false);
    }

    /** Makes the draft a folder of JSON Lines, from one column that has them. */
    void writeJsonLines(Dataset<Row> lines) throws IOException {
      lines.write().text(path());
      for (String name : storage.namesIn(path)) {
        if (name.contains(".txt")
            && !storage
                .fileSystem(path)
                .rename(new Path(path, name), new Path(path, name.replace(".txt", ".json")))) {
          throw new IOException("renaming " + name + " failed");
        }
      }
    }

    /** Writes a text file into the draft, as into a folder. */
    public void writeText(String name, String text) throws IOException {
      try (OutputStream out = storage.fileSystem(path).create(new Path(path, name), false)) {
        out.write(text.getBytes(StandardCharsets.UTF_8));
      }
    }
  }

  private final Footprint job;
  private final Storage storage;
  private final Path target;
  private final boolean overwrite;
  private final boolean delta;

  /** As the user named it, which may be through a link. */
  private final Path named;

  /** The id of the model whose rows a folder gets, or null. */
  String model;

  /** Checks, before any work, that a path may be written. */
  public Destination(Footprint job, String path, boolean overwrite) {
    this(job, path, overwrite, false);
  }

  /** The same where the output may be a Delta folder. */
  Destination(Footprint job, String path, boolean overwrite, boolean delta) {
    this.delta = delta;
    this.job = job;
    this.overwrite = overwrite;
    storage = job.storage();
    named = storage.qualified(path);
    target = storage.resolved(named);
    job.spare(target);
    job.repair(target);
    check();
  }

  /** The same for an exported model. */
  public static Destination export(Footprint job, String path, boolean overwrite) {
    Destination file = new Destination(job, path, overwrite);
    try {
      if (file.storage.isFolder(file.target)) {
        throw BadInputException.of("%s is a folder. Choose the path of a file.", file);
      }
    } catch (IOException e) {
      throw file.unwritable(e);
    }
    return file;
  }

  /** Writes a draft, which takes the destination's place when the replacement is committed. */
  public void write(Replacement replacement, Content content) {
    try {
      Draft draft = new Draft(storage, replacement, target);
      content.writeTo(draft);
      if (storage.isFolder(draft.path)) {
        Marks.markFolder(storage.fileSystem(target), draft.path, model);
      }
    } catch (IOException e) {
      throw unwritable(e);
    }
    replacement.check(this::check);
    replacement.afterwards(this::refresh);
  }

  /**
   * Instead of {@link #write}. An earlier Delta folder gets one more commit, and keeps its history.
   */
  void writeDelta(Replacement replacement, Dataset<Row> rows, List<String> partitionBy) {
    try {
      if (!storage.fileSystem(target).exists(target) || isDelta()) {
        replacement.check(this::check);
        replacement.writeDirectly(() -> Marks.markingDelta(rows, partitionBy).save(location()));
        replacement.afterwards(this::refresh);
      } else {
        write(replacement, draft -> Marks.markingDelta(rows, partitionBy).save(draft.path()));
      }
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  private boolean isDelta() throws IOException {
    return storage.isFolder(target) && storage.isFolder(new Path(target, "_delta_log"));
  }

  /** Otherwise the session would go on reading the old rows from its cache. */
  private void refresh() {
    Stream.of(named, target)
        .distinct()
        .forEach(path -> job.spark().catalog().refreshByPath(path.toString()));
  }

  @Override
  public String toString() {
    return Storage.shown(target);
  }

  /** With its scheme, so that a path made from it lies on the same file system. */
  public String location() {
    return target.toString();
  }

  /**
   * The file beside a matrix. The user did not name it, so it is replaced only along with the
   * matrix.
   */
  Destination kept() {
    Path kept = Storage.suffixed(target, MatrixOutput.KEPT);
    try {
      if (storage.fileSystem(kept).exists(kept) && !storage.fileSystem(target).exists(target)) {
        throw BadInputException.of(
            "%s already exists, and the columns that %s cannot hold would go there. Choose another path, or delete it yourself.",
            Storage.shown(kept), this);
      }
    } catch (IOException e) {
      throw unwritable(e);
    }
    return new Destination(job, kept.toString(), overwrite);
  }

  /** Removes an earlier matrix's kept columns, which would be taken for this run's. */
  void removeKept(Replacement replacement) {
    Path kept = Storage.suffixed(target, MatrixOutput.KEPT);
    try {
      FileSystem system = storage.fileSystem(kept);
      if (system.exists(target)
          && system.exists(kept)
          && !storage.isFolder(kept)
          && !job.overlaps(kept)) {
        replacement.remove(system, kept);
      }
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  private BadInputException unwritable(IOException cause) {
    return FileSystems.unwritable(location(), cause);
  }

  private void check() {
    try {
      refuseLoss();
      refuseFileAsFolder();
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  private void refuseLoss() throws IOException {
    FileSystem system = storage.fileSystem(target);
    if (target.isRoot()) {
      throw BadInputException.of("%s is the root of a file system. Choose a path in it.", this);
    }
    if (!system.exists(target)) {
      return;
    }
    FileStatus status = system.getFileStatus(target);
    if (status.isDirectory()) {
      if (storage.namesIn(target).isEmpty()) {
        return;
      }
      Optional<String> foreign = isDelta() ? checkDelta() : Marks.checkFolder(system, target);
      if (foreign.isPresent()) {
        throw BadInputException.of(
            "%s already exists and %s, so not even --overwrite replaces it. Choose another path, or delete it yourself.",
            this, foreign.get());
      }
    } else if (system instanceof RawLocalFileSystem local && !local.pathToFile(target).isFile()) {
      throw BadInputException.of("%s is a device or a pipe. Choose the path of a file.", this);
    }
    if (!overwrite) {
      throw BadInputException.of(
          "%s already exists. Pass --overwrite to replace it, or choose another path.", this);
    }
    job.requireKnown(toString());
  }

  private Optional<String> checkDelta() {
    if (!delta) {
      return Optional.of("is a Delta table, which this output is not");
    }
    try {
      return Marks.checkDelta(job.spark(), Marks.deltaName(target));
    } catch (Exception e) { // Scala throws checked exceptions without declaring them.
      return Optional.of(
          "is a Delta table whose history cannot be read (" + Phrases.reason(e) + ")");
    }
  }

  private void refuseFileAsFolder() throws IOException {
    FileSystem system = storage.fileSystem(target);
    Path ancestor = target.getParent();
    while (!ancestor.isRoot() && !system.exists(ancestor)) {
      ancestor = ancestor.getParent();
    }
    if (!ancestor.isRoot() && system.getFileStatus(ancestor).isFile()) {
      throw new IOException(Storage.shown(ancestor) + " is a file, not a folder");
    }
  }
}
