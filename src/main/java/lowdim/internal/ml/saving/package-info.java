/**
 * The saved form of a stage, as src/main/FORMATS.md describes it, and the way to its file system.
 */
package lowdim.internal.ml.saving;
