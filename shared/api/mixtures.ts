export { generateNetwork, type NetworkOptions } from '../models/random-network.js';
