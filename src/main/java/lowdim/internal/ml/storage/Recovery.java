package lowdim.internal.ml.storage;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import lowdim.internal.BadInputException;
import org.apache.commons.lang3.StringUtils;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.Path;
import org.slf4j.LoggerFactory;

/**
 * Repairs what a {@link Replacement} left behind when it was killed between its renames. If its
 * journal exists, the replacement is finished. Without a journal the new files may be gone, so the
 * old files get their names back.
 */
public final class Recovery {
  private static final Pattern MARK = Pattern.compile("(?=.*[a-f])[0-9a-f]{8}");

  private final Storage storage;
  private final Consumer<String> notices;

  /** The marks of the swaps that are being taken back, whose other paths may come later. */
  private final Set<String> undone = new HashSet<>();

  public Recovery(Storage storage, Consumer<String> notices) {
    this.storage = storage;
    this.notices = notices;
  }

  /** For a caller without a console. */
  public Recovery(Storage storage) {
    this(storage, LoggerFactory.getLogger(Recovery.class)::warn);
  }

  /** Call it before looking at a path that is to be written. */
  public void repair(Path target) throws IOException {
    String prefix = target.getName() + Swap.ASIDE;
    for (Path aside : siblings(target, name -> name.startsWith(prefix))) {
      String mark = aside.getName().substring(prefix.length());
      if (MARK.matcher(mark).matches()) {
        Optional<Path> journal = journal(target, mark);
        if (journal.isPresent()) {
          finish(journal.get());
        } else if (undone.contains(mark) || !exists(target)) {
          undo(target, mark);
        }
      }
    }
  }

  private Optional<Path> journal(Path target, String mark) throws IOException {
    for (Path scratch : siblings(target, name -> name.startsWith(Swap.SCRATCH + mark))) {
      for (String name : List.of(Swap.JOURNAL, Swap.LATER_JOURNAL)) {
        if (exists(new Path(scratch, name))) {
          return Optional.of(new Path(scratch, name));
        }
      }
    }
    return Optional.empty();
  }

  private void finish(Path journal) throws IOException {
    List<Swap> swaps;
    try (InputStream in = storage.fileSystem(journal).open(journal)) {
      swaps = List.of(Swap.JSON.readValue(in, Swap[].class));
    }
    Swap first = swaps.get(0);
    Path later = first.inScratch(Swap.LATER_JOURNAL);
    if (exists(first.inScratch(Swap.JOURNAL)) && !exists(later)) {
      for (Swap swap : swaps) {
        requireOnly(swap, swap.old());
        Path draft = swap.inScratch(Swap.DRAFT);
        if (swap.draft() != null
            && !swap.draft().equals(Manifest.of(storage.fileSystem(draft), draft))) {
          throw unrepairable(swap, "its draft is gone");
        }
      }
      for (Swap swap : swaps) {
        delete(new Path(swap.target()));
      }
      Swap.rename(storage.fileSystem(later), first.inScratch(Swap.JOURNAL), later);
    }
    for (Swap swap : swaps) {
      Path draft = swap.inScratch(Swap.DRAFT);
      if (exists(draft)) {
        requireOnly(swap, swap.draft());
        merge(draft, new Path(swap.target()));
      } else if (swap.draft() != null && !exists(new Path(swap.target()))) {
        throw unrepairable(swap, "its draft is gone");
      }
    }
    for (Swap swap : swaps) {
      delete(new Path(swap.aside()));
    }
    for (Swap swap : swaps) {
      delete(new Path(swap.scratch()));
    }
    notices.accept(
        "An earlier run was stopped while it replaced "
            + swaps.stream()
                .map(swap -> FileSystems.shown(swap.target()))
                .collect(Collectors.joining(", "))
            + ". That is now finished, so its results are in place.");
  }

  /** Someone may have put files of their own at the path since. */
  private void requireOnly(Swap swap, Manifest expected) throws IOException {
    Path target = new Path(swap.target());
    if (!Manifest.of(storage.fileSystem(target), target).addedSince(expected).isEmpty()) {
      throw unrepairable(swap, "other files have been put there since");
    }
  }

  private static BadInputException unrepairable(Swap swap, String cause) {
    return BadInputException.of(
        "An earlier run was stopped while it replaced %s, and %s. Move what you need out of the paths that end in %s, and delete them.",
        FileSystems.shown(swap.target()), cause, swap.aside().substring(swap.target().length()));
  }

  /** An object store renames a folder file by file, so a part of it may be there already. */
  private void merge(Path from, Path to) throws IOException {
    if (storage.isFolder(to)) {
      for (String name : storage.namesIn(from)) {
        merge(Storage.suffixed(from, "/" + name), Storage.suffixed(to, "/" + name));
      }
    } else {
      delete(to);
      Swap.rename(storage.fileSystem(to), from, to);
    }
  }

  /** For all that the swap moved aside in this folder. */
  private void undo(Path target, String mark) throws IOException {
    undone.add(mark);
    String suffix = Swap.ASIDE + mark;
    for (Path aside : siblings(target, name -> name.endsWith(suffix))) {
      Path own = new Path(StringUtils.removeEnd(aside.toString(), suffix));
      delete(own);
      Swap.rename(storage.fileSystem(own), aside, own);
      notices.accept(
          "An earlier run was stopped while it replaced "
              + Storage.shown(own)
              + ". That is now undone, so the old one is back.");
    }
  }

  /** None if the folder is absent, or may be written but not listed. */
  private List<Path> siblings(Path target, Predicate<String> names) {
    try {
      return Arrays.stream(
              storage
                  .fileSystem(target)
                  .listStatus(target.getParent(), path -> names.test(path.getName())))
          .map(FileStatus::getPath)
          .toList();
    } catch (IOException | RuntimeException unlisted) {
      return List.of();
    }
  }

  private boolean exists(Path path) throws IOException {
    return storage.fileSystem(path).exists(path);
  }

  private void delete(Path path) throws IOException {
    storage.fileSystem(path).delete(path, true);
  }
}
