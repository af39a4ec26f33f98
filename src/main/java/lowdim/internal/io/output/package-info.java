/** Checks where a job may write, and writes each output format. */
package lowdim.internal.io.output;
