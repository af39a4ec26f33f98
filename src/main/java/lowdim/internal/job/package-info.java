/** The fifth layer: what each command does once its flags are parsed. */
package lowdim.internal.job;
