import { defineRole } from './role-spec.js';

export const originRole = defineRole({
  name: 'origin',
  position: 'root',
  fields: () => ({}),
  resolve: () => ({}),
  describe: () => 'holds every video',
});
